import type { HeddleError } from '../errors.js';
import { selects, type AspectEntry, type Limits } from './aspects/entries.js';
import { hasMethodAt, missingMethod } from './aspects/expected-methods.js';
import { weaveInPlace } from './in-place.js';
import { createJoinPoint, describeInstances, describeService } from './join-point.js';
import type { ServiceInfo, ServiceNames } from './join-point.js';
import { listWovenMembers, type WovenMember } from './woven-members.js';
import type { InterceptOptions } from './options.js';
import { assertListedMembers } from './proxy/nested.js';
import { createProxy } from './proxy/create-proxy.js';
import { isMethod, prototypeOf } from './reflection/functions.js';
import { assignedFields, isInterceptableName, listMethods } from './reflection/members.js';
import { originalOf } from './reflection/originals.js';
import { Weaver } from './weaver.js';

type Settings = InterceptOptions & ServiceNames;

/** Wraps services of one kind in one list of aspects, and tells what that would do to them. */
export class ServiceWrapper extends Weaver {
  #selectsInherited: boolean | undefined = undefined;

  /** For this service, and for others with its prototype. */
  static like(target: object, entries: readonly AspectEntry[], settings: Settings): ServiceWrapper {
    return new ServiceWrapper(entries, describeService(target, settings), settings);
  }

  /** For the instances of a class, while there is none to look at. */
  static ofClass(
    type: object,
    entries: readonly AspectEntry[],
    settings: Settings,
  ): ServiceWrapper {
    return new ServiceWrapper(entries, describeInstances(prototypeOf(type), settings), settings);
  }

  wrap(target: object): object {
    const { mode, nested } = this.options;
    if (nested) assertListedMembers(nested, target, this.service.label);
    if (mode !== 'inPlace') return createProxy(target, this);
    weaveInPlace(target, this);
    return target;
  }

  /** Whether any aspect takes any member of the target. What `nested` will find is not known yet. */
  appliesTo(target: object): boolean {
    this.#selectsInherited ??= this.#hasPipeline(Reflect.getPrototypeOf(target));
    if (this.#selectsInherited || this.options.nested) return true;
    if (isMethod(target) && this.forMethod('call', target)) return true;
    return Object.getOwnPropertyNames(target).some((name) => this.#takesOwnMember(target, name));
  }

  /** Whether the target has no method to be seen. It may make them up as they are read, as a mock does. */
  static showsNoMethod(target: object): boolean {
    return listMethods(target).size === 0;
  }

  /** The members of a service, or of a prototype, with the aspects and annotations on each. */
  members(holder: object | null): WovenMember[] {
    return listWovenMembers(this, holder);
  }

  /** Whether the pointcuts select a method of the class, a field that may hold one, or an extra name. */
  maySelect(limits: Limits, type: object, ...extraNames: string[]): boolean {
    const { service, options } = this;
    const fields = [...assignedFields(type), ...extraNames];
    return (
      Boolean(options.nested) ||
      this.members(service.prototype).some(({ joinPoint }) => selects(limits, joinPoint)) ||
      fields.some((name) => selectsMethod(limits, service, name))
    );
  }

  /** The error for the first method that one of these aspects `expects`, and that is missing. */
  missingMethod(
    entries: readonly AspectEntry[],
    holder: object | null,
    existsElsewhere: (name: string) => boolean = () => false,
  ): HeddleError | undefined {
    const has = (name: string): boolean =>
      (holder !== null && hasMethodAt(holder, name, Boolean(this.options.nested))) ||
      existsElsewhere(name);
    return missingMethod(entries, this.service, holder, has);
  }

  #hasPipeline(holder: object | null): boolean {
    return this.members(holder).some(({ aspectNames }) => aspectNames.length > 0);
  }

  #takesOwnMember(target: object, name: string): boolean {
    if (!isInterceptableName(name)) return false;
    const descriptor = Reflect.getOwnPropertyDescriptor(target, name) ?? {};
    if (isMethod(descriptor.value)) return this.forMethod(name, descriptor.value) !== undefined;
    return this.accessorKinds.some((kind) => kind in descriptor && this.forAccessor(name, kind));
  }
}

/** What made this proxy, if it is one of ours. */
export function wrapperOf(service: unknown): object | undefined {
  return originalOf(service)?.weaver;
}

function selectsMethod(limits: Limits, service: ServiceInfo, name: string): boolean {
  return [false, true].some((isAsync) =>
    selects(limits, createJoinPoint(service, name, 'method', isAsync)),
  );
}

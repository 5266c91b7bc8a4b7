import { invalid, nameOf } from '../errors.js';
import type { JoinPoint } from './call.js';
import { hiddenProperty } from './copies.js';
import { isClass, prototypeOf } from './reflection/functions.js';
import { findMember } from './reflection/members.js';
import { isLanguagePrototype } from './reflection/objects.js';

/** What pointcuts know of a service. It holds no instance, so instances can share pipelines. */
export interface ServiceInfo extends ServiceFacts {
  readonly label: string;
  /** The name of the key that it is bound to in a container. */
  readonly keyName?: string | undefined;
  /** The service's prototype or, when it is a class, the prototype of its instances. */
  readonly prototype: object | null;
  readonly isStatic: boolean;
  /** For an object inside a service: what holds it. */
  readonly holder?: ServiceInfo;
  /** For such an object: the way to it from the service, with a dot at the end. */
  readonly path?: string;
}

/** What the wrapper of a service may know of it beforehand. */
export interface ServiceFacts {
  readonly isPerRequest?: boolean | undefined;
  readonly label?: string | undefined;
  readonly keyName?: string | undefined;
}

const serviceProperty = /* @__PURE__ */ hiddenProperty<ServiceInfo>('service');

export function describeService(target: object, facts: ServiceFacts = {}): ServiceInfo {
  let { label } = facts;
  if (isClass(target)) {
    label ??= nameOf(target) || (facts.keyName ?? 'Class');
    return { ...facts, label, prototype: prototypeOf(target), isStatic: true };
  }
  if (typeof target === 'function') label ??= facts.keyName ?? (nameOf(target) || 'Function');
  return describeInstances(Reflect.getPrototypeOf(target), { ...facts, label });
}

export function describeInstances(prototype: object | null, facts: ServiceFacts): ServiceInfo {
  const type = classOf(prototype);
  const label = facts.label ?? ((type && nameOf(type)) || (facts.keyName ?? 'Object'));
  return { ...facts, label, prototype, isStatic: false };
}

/** The service, or for a nested object: that object, then each holder up to the service. */
export function withHolders(service: ServiceInfo | undefined): ServiceInfo[] {
  return service ? [service, ...withHolders(service.holder)] : [];
}

export function createJoinPoint(
  service: ServiceInfo,
  name: JoinPoint['name'],
  kind: JoinPoint['kind'],
  isAsync: boolean,
): JoinPoint {
  const joinPoint = { service: service.label, name, kind, isAsync };
  // Not enumerable, so that a join point still prints and compares as four plain values.
  Object.defineProperties(joinPoint, {
    type: { value: classOf((withHolders(service).pop() as ServiceInfo).prototype) },
    isPerRequest: { value: !!service.isPerRequest },
  });
  serviceProperty.set(joinPoint, service);
  return Object.freeze(joinPoint);
}

/** `undefined` for a join point that was written by hand. */
export function serviceOf(joinPoint: JoinPoint): ServiceInfo | undefined {
  const service = serviceProperty.get(joinPoint);
  if (service || !Object.isFrozen(joinPoint)) return service;
  throw invalid(
    `An older copy of Heddle wraps ${joinPoint.service}, and this copy's pointcuts cannot tell ` +
      'what they select there. Run `npm ls heddle`, and update the older one.',
  );
}

function classOf(prototype: object | null): JoinPoint['type'] {
  const member = findMember(prototype, 'constructor');
  const type = member && !isLanguagePrototype(member.holder) && member.descriptor.value;
  return typeof type === 'function' ? (type as NonNullable<JoinPoint['type']>) : undefined;
}

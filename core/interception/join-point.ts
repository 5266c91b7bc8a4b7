import { nameOf } from '../errors.js';
import type { JoinPoint } from './call.js';
import { findMember, isClass, isLanguagePrototype, prototypeOf } from './members.js';

/** What pointcuts know of a service. It holds no instance, so instances can share pipelines. */
export interface Subject {
  readonly label: string;
  readonly keyName: string | undefined;
  /** The service's prototype or, when it is a class, the prototype of its instances. */
  readonly prototype: object | null;
  readonly isStatic: boolean;
}

const subjects = new WeakMap<JoinPoint, Subject>();

export function subjectFor(target: object, label?: string, keyName?: string): Subject {
  if (isClass(target)) {
    label ??= nameOf(target) || (keyName ?? 'Class');
    return { label, keyName, prototype: prototypeOf(target), isStatic: true };
  }
  if (typeof target === 'function') label ??= keyName ?? (nameOf(target) || 'Function');
  return instancesOf(Reflect.getPrototypeOf(target), label, keyName);
}

export function instancesOf(prototype: object | null, label?: string, keyName?: string): Subject {
  label ??= className(prototype) || (keyName ?? 'Object');
  return { label, keyName, prototype, isStatic: false };
}

export function joinPointOf(
  subject: Subject,
  name: string | symbol,
  kind: JoinPoint['kind'],
  isAsync: boolean,
): JoinPoint {
  const joinPoint = Object.freeze({ service: subject.label, name, kind, isAsync });
  subjects.set(joinPoint, subject);
  return joinPoint;
}

export function subjectOf(joinPoint: JoinPoint): Subject | undefined {
  return subjects.get(joinPoint);
}

function className(prototype: object | null): string {
  const member = findMember(prototype, 'constructor');
  const type = member && !isLanguagePrototype(member.holder) && member.descriptor.value;
  return typeof type === 'function' ? nameOf(type) : '';
}

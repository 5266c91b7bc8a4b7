import { inOrder as sorted, toAspectEntries, type AspectEntry } from './aspects/entries.js';
import { missingMethod as missing } from './aspects/expected-methods.js';
import { weaveInPlace as inPlace } from './in-place.js';
import { describeInstances, describeService, type ServiceInfo } from './join-point.js';
import { createProxy } from './proxy/traps.js';
import { hasMethod } from './reflection/members.js';
import { Weaver } from './weaver.js';
export type { Aspect } from './aspects/aspect.js';
export type { Gives } from './aspects/entries.js';
export { selectsAny } from './aspects/expected-methods.js';
export type { Interceptor } from './call.js';
export { assertInterceptable } from './intercept.js';
export * from './reflection/async-functions.js';
export * from './reflection/functions.js';
export * from './reflection/members.js';
export { isObject, prototypeChain as lineage } from './reflection/objects.js';
export type Placement = AspectEntry;
export type Subject = ServiceInfo;
export const place = toAspectEntries,
  inOrder = sorted;
export class Loom extends Weaver {
  constructor(e: readonly AspectEntry[], s: ServiceInfo) {
    super(e, s, {});
  }
}
export const subjectFor = (t: object, label?: string, keyName?: string) =>
  describeService(t, { label, keyName });
export const instancesOf = (t: object | null, label?: string, keyName?: string) =>
  describeInstances(t, { label, keyName });
export const weaveProxy = (t: object, l: Loom) => createProxy(t, l);
export const weaveInPlace = (t: object, l: Loom) => inPlace(t, l);
export const missingMethod = (
  e: readonly AspectEntry[],
  s: ServiceInfo,
  t: object | null,
  has = (n: string) => t !== null && hasMethod(t, n),
) => missing(e, s, t, has);

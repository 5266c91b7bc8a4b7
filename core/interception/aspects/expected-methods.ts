import { invalid, type HeddleError } from '../../errors.js';
import { createJoinPoint, type ServiceInfo } from '../join-point.js';
import { hasMethod, listMethods } from '../reflection/members.js';
import { isObject } from '../reflection/objects.js';
import { selects, type AspectEntry, type Limits } from './entries.js';

/**
 * The error for the first method that an aspect `expects` and that `has` does not find. The methods
 * of `holder` are the ones that the message offers.
 */
export function missingMethod(
  entries: readonly AspectEntry[],
  service: ServiceInfo,
  holder: object | null,
  has: (name: string) => boolean,
): HeddleError | undefined {
  for (const entry of entries) {
    const missing = entry.aspect.expects?.find((name) => !has(name));
    if (missing === undefined) continue;
    const methods = [...listMethods(holder).keys()];
    if (!selectsAny(entry, service, [missing, ...methods])) continue;
    return invalid(
      `The aspect ${entry.aspect.name} names the method ${JSON.stringify(missing)}, which ` +
        `${service.label} lacks. Correct the name; its methods are: ${methods.join(', ')}.`,
    );
  }
  return undefined;
}

export function selectsAny(limits: Limits, service: ServiceInfo, methods: string[]): boolean {
  return methods.some((name) => selects(limits, createJoinPoint(service, name, 'method', false)));
}

/** Under `nested`, a name may be a path: `chat.completions.create`. */
export function hasMethodAt(target: object, name: string, isNested: boolean): boolean {
  if (hasMethod(target, name)) return true;
  const dot = name.indexOf('.');
  if (!isNested || dot < 0) return false;
  const inner: unknown = Reflect.get(target, name.slice(0, dot));
  return isObject(inner) && hasMethodAt(inner, name.slice(dot + 1), true);
}

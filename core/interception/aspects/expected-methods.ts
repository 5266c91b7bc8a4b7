import { describe, invalid, type HeddleError } from '../../errors.js';
import { createJoinPoint } from '../join-point.js';
import { hasMethod, listMethods } from '../reflection/members.js';
import { isObject } from '../reflection/objects.js';
import type { Weaver } from '../weaver.js';
import { selects, type AspectEntry } from './entries.js';

/** The error for the first method that an aspect `expects`, and that the holder lacks. */
export function missingMethod(
  entries: readonly AspectEntry[],
  { service, options }: Pick<Weaver, 'service' | 'options'>,
  holder: object | null,
  existsElsewhere?: (name: string) => boolean,
): HeddleError | undefined {
  const has = (owner: unknown, name: string): boolean => {
    if (!isObject(owner)) return false;
    // Under `nested`, a name may be a path: `chat.completions.create`.
    const [first = '', ...rest] = name.split('.');
    return (
      hasMethod(owner, name) ||
      (!!options.nested && rest.length > 0 && has(Reflect.get(owner, first), rest.join('.')))
    );
  };
  for (const entry of entries) {
    const missing = entry.aspect.expects?.find(
      (name) => !existsElsewhere?.(name) && !has(holder, name),
    );
    if (missing === undefined) continue;
    const methods = listMethods(holder);
    const joinPoints = [missing, ...methods].map((name) =>
      createJoinPoint(service, name, 'method', false),
    );
    if (!joinPoints.some((joinPoint) => selects(entry, joinPoint))) continue;
    return invalid(
      `The aspect ${entry.aspect.name} names the method ${describe(missing)}, which ` +
        `${service.label} lacks. Its methods are: ${methods.join(', ')}.`,
    );
  }
  return undefined;
}

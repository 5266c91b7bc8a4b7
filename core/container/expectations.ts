import {
  type Placement,
  instancesOf,
  type Subject,
  missingMethod,
  selectsAny,
  classMayHaveMethod,
  hasMethod,
  isObject,
  listMethods,
  prototypeOf,
} from '../interception/index.js';
import type { HeddleError } from '../errors.js';
import type { Binding } from './binding.js';
import { keyName } from './key.js';
import type { Registry } from './registry.js';

/**
 * Checks the methods that aspects name. A binding's own aspect must find them on its service. A
 * container-wide one serves many, so it is wrong only if no service that it selects can have them.
 */
export function unknownMethod(
  registry: Registry,
  { wide, own }: { wide: readonly Placement[]; own: readonly Placement[] },
  subject: Subject,
  target: object | null,
  has = (name: string): boolean => target !== null && hasMethod(target, name),
): HeddleError | undefined {
  let problem = missingMethod(own, subject, target, has);
  for (const placement of wide) {
    const someoneHas = (name: string): boolean =>
      has(name) || anyMayHave(registry, placement, name);
    problem ??= missingMethod([placement], subject, target, someoneHas);
  }
  return problem;
}

/** The same question comes up for every service, and the answer takes a pass over all of them. */
function anyMayHave(registry: Registry, placement: Placement, name: string): boolean {
  // Weakly, since an aspect that is bound as a transient has a new placement for each service.
  const answers = registry.remember(
    anyMayHave,
    () => new WeakMap<Placement, Map<string, boolean>>(),
  );
  const known = answers.get(placement) ?? new Map<string, boolean>();
  answers.set(placement, known);
  if (!known.has(name)) {
    known.set(
      name,
      registry.everything().some((each) => mayHave(each, placement, name)),
    );
  }
  return known.get(name) === true;
}

function mayHave(binding: Binding, placement: Placement, name: string): boolean {
  const { target, key } = binding;
  // A value may be a test's stand-in for the service that the aspect is about.
  if (target?.kind === 'value') return isObject(target.value) && hasMethod(target.value, name);
  if (target?.kind !== 'class') return binding.makesService;
  const prototype = prototypeOf(target.type);
  const subject = instancesOf(prototype, undefined, keyName(key));
  return (
    classMayHaveMethod(target.type, name) &&
    selectsAny(placement, subject, [name, ...listMethods(prototype).keys()])
  );
}

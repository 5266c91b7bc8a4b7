import type { HeddleError } from '../../errors.js';
import {
  classMayHaveMethod,
  hasMethod,
  isObject,
  ServiceWrapper,
} from '../../interception/index.js';
import type { AspectEntry, InterceptOptions } from '../../interception/index.js';
import type { Binding } from '../bindings/binding.js';
import { keyName } from '../bindings/key.js';
import type { Registry } from '../bindings/registry.js';

/** A service's aspects, with no key left among them. */
export interface ResolvedAspects {
  readonly wide: readonly AspectEntry[];
  readonly own: readonly AspectEntry[];
}

export function settingsOf({
  interceptOptions,
  key,
}: Binding): InterceptOptions & { keyName: string } {
  const { label, mode, accessors, nested } = interceptOptions ?? {};
  return { label, mode, accessors, nested, keyName: keyName(key) };
}

/**
 * Checks the methods that aspects name. A binding's own aspect must find them on its service. A
 * container-wide one serves many, so it is wrong only if no service that it selects can have them.
 */
export function missingMethod(
  registry: Registry,
  { wide, own }: ResolvedAspects,
  wrapper: ServiceWrapper,
  holder: object | null,
  mayHave: (name: string) => boolean = () => false,
): HeddleError | undefined {
  let problem = wrapper.missingMethod(own, holder, mayHave);
  for (const entry of wide) {
    problem ??= wrapper.missingMethod(
      [entry],
      holder,
      (name) => mayHave(name) || anyMayHave(registry, entry, name),
    );
  }
  return problem;
}

/** With no instance at hand, a nested method cannot be ruled out. */
export function instancesMayHave(
  { interceptOptions }: Binding,
  type: object,
  name: string,
): boolean {
  return (
    classMayHaveMethod(type, name) || (Boolean(interceptOptions?.nested) && name.includes('.'))
  );
}

/** The same question comes up for every service, and the answer takes a pass over all of them. */
function anyMayHave(registry: Registry, entry: AspectEntry, name: string): boolean {
  // Weakly, since an aspect that is bound as a transient has a new entry for each service.
  const answers = registry.remember(
    anyMayHave,
    () => new WeakMap<AspectEntry, Map<string, boolean>>(),
  );
  const known = answers.get(entry) ?? new Map<string, boolean>();
  answers.set(entry, known);
  if (!known.has(name)) {
    known.set(
      name,
      registry.everything().some((each) => bindingMayHave(each, entry, name)),
    );
  }
  return known.get(name) === true;
}

function bindingMayHave(binding: Binding, entry: AspectEntry, name: string): boolean {
  const { target } = binding;
  // A value may be a test's stand-in for the service that the aspect is about.
  if (target?.kind === 'value') return isObject(target.value) && hasMethod(target.value, name);
  if (target?.kind !== 'class') return binding.makesService;
  return (
    instancesMayHave(binding, target.type, name) &&
    ServiceWrapper.ofClass(target.type, [], settingsOf(binding)).selects(
      entry,
      target.type,
      name,
    ) !== 'never'
  );
}

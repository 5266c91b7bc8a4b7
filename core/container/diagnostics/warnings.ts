import { describe, HeddleError } from '../../errors.js';
import { entryName, isClass, placeholderFor, type Entry } from '../../interception/index.js';
import type { Binding } from '../bindings/binding.js';
import { describeConditions } from '../bindings/condition.js';
import { keyName } from '../bindings/key.js';
import { ROOT, type Plan } from '../planning/plan.js';
import type { Engine } from '../resolution/engine.js';
import { survey } from './survey.js';

/** Pointcuts and conditions that can never match. `plans` has one for each binding in use. */
export function findWarnings(engine: Engine, plans: ReadonlyMap<Binding, Plan>): HeddleError[] {
  const warnings: HeddleError[] = [];
  const warn = (message: string, binding?: Binding): unknown =>
    warnings.push(
      new HeddleError('NO_MATCH', message, { path: binding && [keyName(binding.key)] }),
    );

  /** `owner` is the binding that lists the aspect, unless it is container-wide. */
  const checkPointcut = (entry: Entry, candidates: Iterable<Plan>, owner?: Binding): void => {
    const sources = entry.pointcuts.map(({ source }) => source).flat(Infinity);
    const what = `where(${sources.map(describePointcut).join(', ')}, ${entryName(entry)})`;
    const hasMark = sources.some((source) => 'markerName' in Object(source));
    let isExplained = false;
    for (const plan of sources.length > 0 ? candidates : []) {
      const { binding } = plan;
      const key = keyName(binding.key);
      const isReached =
        !!owner || !!engine.weaving.aspectsOf(binding)?.wide.entries.includes(entry);
      const isKeySelected = isReached && sources.includes(binding.key) && isClass(binding.key);
      // Once one service is selected, only these two faults are left to find.
      if (!hasMark && !isKeySelected && (isExplained || !isReached)) continue;
      const isSelected = selects(engine, entry, plan);
      if (isSelected && !isReached) {
        const reason = binding.makesService ? 'an aspect depends on it' : 'it is a value';
        warn(`${what} does not run on ${key}, since ${reason}. Add it to that binding.`, binding);
      } else if (isSelected === false && isKeySelected && sources.length === 1) {
        warn(
          `${what} does not select ${binding.label}. Have it extend ${key}, or write '${key}.*'.`,
          binding,
        );
      } else if (isSelected === false || !isReached) continue;
      isExplained = true;
    }
    if (sources.length === 0 || isExplained) return;
    warn(
      `${what} selects no method of ${owner ? keyName(owner.key) : 'any service that it reaches'}.`,
      owner,
    );
  };

  for (const entry of engine.registry.aspects) checkPointcut(entry, plans.values());
  for (const binding of engine.registry.everything()) {
    const plan = plans.get(binding);
    if (plan) for (const entry of binding.aspects) checkPointcut(entry, [plan], binding);
    else if (!binding.holdsAt(ROOT) && !isForInjectInto(binding)) {
      const key = keyName(binding.key);
      const conditions = describeConditions(binding.conditions);
      warn(
        `${key} as ${binding.label} is never chosen: nothing asks for it ${conditions}.`,
        binding,
      );
    }
  }
  return warnings;
}

/** `undefined` for a factory that has not run: what it makes may have any method. */
function selects(engine: Engine, entry: Entry, plan: Plan): boolean | undefined {
  const { wrapper, holder, type } = survey(engine, plan, [placeholderFor(entry)]) ?? {};
  if (!wrapper) return engine.lifecycle.singletons.peek(plan) === undefined ? undefined : false;
  return type ? wrapper.selects(entry, type) !== 'never' : wrapper.appliesTo(holder as object);
}

/** `injectInto` fills objects that the container does not hear of beforehand. */
function isForInjectInto({ conditions }: Binding): boolean {
  return conditions.some(({ trait }) => 'injectProperties' in Object(trait));
}

function describePointcut(source: unknown): string {
  if (typeof source !== 'function') {
    return typeof source === 'string' ? describe(source) : String(source);
  }
  return (
    (source as { markerName?: string }).markerName ??
    (isClass(source) ? source.name : 'a predicate')
  );
}

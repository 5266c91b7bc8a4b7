import { describe, HeddleError } from '../../errors.js';
import {
  entryName,
  isClass,
  placeholderFor,
  prototypeChain,
  prototypeOf,
  type Entry,
} from '../../interception/index.js';
import type { Binding } from '../bindings/binding.js';
import { describeConditions } from '../bindings/condition.js';
import { keyName, type Key } from '../bindings/key.js';
import { ROOT, type Plan } from '../planning/plan.js';
import type { Engine } from '../resolution/engine.js';
import { survey } from './survey.js';

/** Pointcuts and conditions that can never match. `plans` has one for each binding that can be reached. */
export function findWarnings(engine: Engine, plans: ReadonlyMap<Binding, Plan>): HeddleError[] {
  const { registry } = engine;
  const services = [...plans.values()].filter(({ binding }) => binding.makesService);
  const warnings = registry.aspects.flatMap((entry) => checkPointcut(engine, entry, services));
  for (const binding of registry.everything()) {
    const plan = plans.get(binding);
    if (plan) {
      warnings.push(
        ...binding.aspects.flatMap((entry) => checkPointcut(engine, entry, [plan], binding)),
      );
    } else warnings.push(...checkConditions(binding));
  }
  return warnings;
}

function checkConditions(binding: Binding): HeddleError[] {
  // `injectInto` fills objects that the container never hears of beforehand.
  const isForProperties = binding.conditions.some(
    ({ trait }) => typeof trait === 'function' && 'injectProperties' in trait,
  );
  if (binding.holdsAt(ROOT) || isForProperties) return [];
  const key = keyName(binding.key);
  const message =
    `${key} as ${binding.label} is never chosen: nothing asks for ${key} ` +
    `${describeConditions(binding.conditions)}. Correct the condition, or remove the binding.`;
  return [warning(message, binding)];
}

/** `owner` is the binding that lists the aspect, unless it is container-wide. */
function checkPointcut(
  engine: Engine,
  entry: Entry,
  plans: readonly Plan[],
  owner?: Binding,
): HeddleError[] {
  if (entry.pointcuts.length === 0) return [];
  const sources = entry.pointcuts.map(({ source }) => source).flat(Infinity);
  const what = `where(${sources.map(describePointcut).join(', ')}, ${entryName(entry)})`;
  const keys = sources.filter(isClass);
  const impostor = plans.find(
    ({ binding }) => keys.includes(binding.key) && onlyImplements(binding),
  );
  if (impostor) {
    const [key, type] = [keyName(impostor.binding.key), impostor.binding.label];
    const advice = `Write '${key}.*', which goes by the key, or have ${type} extend ${key}.`;
    return [
      warning(
        `${what} does not select ${type}, which does not extend ${key}. ${advice}`,
        impostor.binding,
      ),
    ];
  }

  const isSelected = (plan: Plan): boolean =>
    (!!owner || !!engine.weaving.aspectsOf(plan.binding)?.wide.entries.includes(entry)) &&
    maySelect(engine, entry, plan);
  if (plans.some(isSelected)) return [];
  const where = owner ? keyName(owner.key) : 'any service, leaving out what the aspect depends on';
  return [warning(`${what} selects no method of ${where}. Correct the pointcut.`, owner)];
}

function maySelect(engine: Engine, entry: Entry, plan: Plan): boolean {
  const service = survey(engine, plan, [placeholderFor(entry)]);
  // What a factory will make is not known, so it may have anything.
  if (!service) return engine.lifecycle.singletons.peek(plan) === undefined;
  const { wrapper, holder, type } = service;
  return type ? wrapper.selects(entry, type) !== 'never' : wrapper.appliesTo(holder as object);
}

function onlyImplements({ key, target }: Binding): boolean {
  return (
    target?.kind === 'class' &&
    !prototypeChain(prototypeOf(target.type)).includes(prototypeOf(key) as object)
  );
}

function describePointcut(source: unknown): string {
  if (typeof source !== 'function') {
    return typeof source === 'string' ? describe(source) : String(source);
  }
  return (
    (source as { markerName?: string }).markerName ??
    (isClass(source) ? keyName(source as Key) : 'a predicate')
  );
}

function warning(message: string, binding: Binding | undefined): HeddleError {
  return new HeddleError('NO_MATCH', message, { path: binding ? [keyName(binding.key)] : [] });
}

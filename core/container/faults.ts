import { describe, HeddleError, type ErrorCode } from '../errors.js';
import type { Binding } from './binding.js';
import { describeConditions } from './condition.js';
import { keyName, type Key } from './key.js';
import { MAX_DEPTH, type Plan, type Site, type Trail } from './plan.js';
import type { Registry } from './registry.js';

/** What was asked for, where no plan came of it. */
export interface Wanted {
  readonly key: Key;
  readonly name: string | undefined;
}

const MOST_LISTED = 20;

export const NAMESAKE =
  'Another token of that name is bound. Keys go by identity: import that one.';

/** A message says what failed, where, and what to do. */
export function fault(
  code: ErrorCode,
  [headline, ...advice]: readonly string[],
  trail: Trail | undefined,
  details: { wanted?: Wanted; cause?: unknown } = {},
): HeddleError {
  const plans = plansOf(trail);
  const path = plans.map(({ binding }) => keyName(binding.key));
  const labels = plans.map(({ binding, name }, index) => {
    // In a decorator chain the key repeats, and only the class tells the layers apart.
    const repeats = [plans[index - 1], plans[index + 1]].some(
      (next) => next?.binding.key === binding.key && next.binding !== binding,
    );
    return labelOf({ key: binding.key, name }) + (repeats ? ` as ${binding.label}` : '');
  });
  if (details.wanted) {
    path.push(keyName(details.wanted.key));
    labels.push(labelOf(details.wanted));
  }
  if (labels.length > MOST_LISTED) {
    labels.splice(MOST_LISTED / 2, labels.length - MOST_LISTED, '…');
  }
  const message = [headline, `Path: ${labels.join(' -> ')}`, ...advice].join('\n  ');
  return new HeddleError(code, message, { ...details, path });
}

export function labelOf({ key, name }: Wanted): string {
  return keyName(key) + (name === undefined ? '' : ` (named ${describe(name)})`);
}

export function notBound(
  wanted: Wanted,
  registry: Registry,
  site: Site,
  trail: Trail | undefined,
): HeddleError {
  const key = keyName(wanted.key);
  const others = registry.bindingsOf(wanted.key);
  if (others.length === 0) {
    const target = typeof wanted.key === 'function' ? 'toSelf()' : 'to(…)';
    const naming = wanted.name === undefined ? '' : `.named(${describe(wanted.name)})`;
    const lines = [`No binding for ${key}.`, `Add one: container.bind(${key}).${target}${naming}.`];
    if (registry.hasNamesake(wanted.key)) lines.push(NAMESAKE);
    return fault('NOT_BOUND', lines, trail, { wanted });
  }
  const lines = [
    `No binding for ${key} matches this request.`,
    'Bound, but not matching:',
    ...listBindings(others),
    adviceOnMismatch(wanted, others, site),
  ];
  return fault('NOT_BOUND', lines, trail, { wanted });
}

export function ambiguous(
  wanted: Wanted,
  rivals: readonly Binding[],
  trail: Trail | undefined,
): HeddleError {
  const key = keyName(wanted.key);
  const lines = [
    `${rivals.length} bindings for ${key} match this request.`,
    'Matching:',
    ...listBindings(rivals),
    `Tell them apart by name or condition, replace one with rebind(), or ask for all(${key}).`,
  ];
  return fault('AMBIGUOUS', lines, trail, { wanted });
}

export function cycle(trail: Trail): HeddleError {
  const advice = 'Break the cycle with lazy(), and call it after construction.';
  return fault('CYCLE', [`${subject(trail)} depends on itself.`, advice], trail);
}

export function captive(singleton: Plan, trail: Trail): HeddleError {
  const holder = `The singleton ${keyName(singleton.binding.key)}`;
  const lines = [
    `${holder} would hold ${subject(trail)}, which lives for one request.`,
    `Put the holder inRequestScope(), or inject current(${subject(trail)}) from heddle/node.`,
  ];
  return fault('CAPTIVE', lines, trail);
}

export function noScope(key: Key, trail: Trail | undefined): HeddleError {
  const lines = [
    `${keyName(key)} needs a request scope, and none is open here.`,
    'Get it from container.createScope(), or inside runInScope().',
  ];
  return fault('NO_SCOPE', lines, trail, { wanted: { key, name: undefined } });
}

export function notProvided(trail: Trail): HeddleError {
  const key = subject(trail);
  const lines = [`This scope has no value for ${key}.`, `Call scope.provide(${key}, value) first.`];
  return fault('NOT_BOUND', lines, trail);
}

export function needsAsync(trail: Trail): HeddleError {
  const lines = [
    `${subject(trail)} is built asynchronously.`,
    'Use getAsync(). A shared instance that it has built is then there for get() and lazy() too.',
  ];
  return fault('ASYNC', lines, trail);
}

export function tooDeep(trail: Trail | undefined): HeddleError {
  const lines = [
    `The graph is too deep: the limit is ${MAX_DEPTH} services.`,
    'Look for a constructor that resolves its own kind, or cut the chain with lazy().',
  ];
  return fault('TOO_DEEP', lines, trail);
}

export function buildFailed(cause: unknown, trail: Trail, wanted?: Wanted): HeddleError {
  // A resolution inside the constructor failed, and has said why.
  if (cause instanceof HeddleError && cause.path.length > 0) return cause;
  const doing = wanted
    ? `A when() predicate for ${keyName(wanted.key)}`
    : `Building ${built(trail)}`;
  const lines = [`${doing} failed: ${reasonOf(cause)}`, 'The original error is in `cause`.'];
  return fault('BUILD_FAILED', lines, trail, { cause, wanted });
}

export function disposed(what: 'container' | 'scope'): HeddleError {
  return new HeddleError('DISPOSED', `This ${what} is disposed. Create a new one.`);
}

/** One error that lists many. */
export function summarise(
  code: ErrorCode,
  headline: string,
  problems: readonly HeddleError[],
  details?: { cause: unknown },
): HeddleError {
  const count = `${problems.length} ${problems.length === 1 ? 'problem' : 'problems'}`;
  const items = problems.map(({ message }, index) => `${index + 1}. ${message}`);
  const message = [`${headline} ${count}.`, ...shorten(items)].join('\n\n');
  return new HeddleError(code, message, { ...details, problems });
}

export function reasonOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : describe(cause);
}

function adviceOnMismatch({ key, name }: Wanted, others: readonly Binding[], site: Site): string {
  if (!others.some((binding) => binding.name === name)) {
    const which = name === undefined ? 'without a name' : `named ${describe(name)}`;
    return `Ask for one of these with named(${keyName(key)}, name), or add a binding ${which}.`;
  }
  const parentName = site.consumer?.name;
  const type = site.consumer?.binding.type;
  const condition =
    parentName === undefined
      ? type && `whenInjectedInto(${keyName(type)})`
      : `whenParentNamed(${describe(parentName)})`;
  return `Add a binding ${condition ? `${condition}, or one ` : ''}without a condition.`;
}

function listBindings(bindings: readonly Binding[]): string[] {
  const lines = bindings.map(({ label, name, conditions }) => {
    const naming = name === undefined ? '' : `named ${describe(name)}`;
    return [label, naming, describeConditions(conditions)].filter(Boolean).join('  ');
  });
  return shorten(lines).map((line) => `  ${line}`);
}

function shorten(lines: string[]): string[] {
  if (lines.length <= MOST_LISTED) return lines;
  return [...lines.slice(0, MOST_LISTED), `… and ${lines.length - MOST_LISTED} more`];
}

function plansOf(trail: Trail | undefined): Plan[] {
  const plans: Plan[] = [];
  for (let link = trail; link; link = link.parent) if (link.plan) plans.push(link.plan);
  return plans.reverse();
}

function subject({ plan }: Trail): string {
  return plan ? keyName(plan.binding.key) : '';
}

function built(trail: Trail): string {
  const type = trail.plan?.binding.type;
  return type ? keyName(type) : subject(trail);
}

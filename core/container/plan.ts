import type { HeddleError } from '../errors.js';
import { merge, NONE, type Argument, type Arguments } from './argument.js';
import type { AspectSource, Binding, Lifetime } from './binding.js';
import type { LateNeed, Need } from './dependency.js';
import type { Key } from './key.js';

/** How many services deep a graph may go. Each takes about 1 kB of the stack, which has 1 MB. */
export const MAX_DEPTH = 600;

/** The place that a dependency is asked for from: all that planned conditions can see. */
export interface Site {
  readonly consumer: Plan | undefined;
  readonly name: string | undefined;
  readonly ancestors: readonly string[];
  /** In a decorator, what it wraps. */
  readonly inner: Plan | undefined;
}

export const ROOT: Site = {
  consumer: undefined,
  name: undefined,
  ancestors: NONE,
  inner: undefined,
};

/** A shared instance. It holds a `Pending` while it is built asynchronously. */
export interface Slot {
  isStarting: boolean;
  value: unknown;
}

export interface PlannedAspects {
  readonly wide: readonly AspectSource[];
  readonly own: readonly AspectSource[];
}

/** What a plan's service is built from, under one version of the bindings. */
export interface Recipe {
  readonly version: number;
  /** One for each parameter or, in `injectInto`, for each of the `properties`. */
  dependencies: readonly Step[];
  readonly properties: readonly string[];
  /** The dependencies, then the aspects that are bound to keys. Filled in on first use. */
  steps: readonly Step[] | undefined;
  /** Filled in with the steps, if there are any. */
  aspects: PlannedAspects | undefined;
}

/** How one binding is built at one kind of site. Shared services have a single plan. */
export class Plan implements Site {
  readonly binding: Binding;
  /** The binding under all decorators. */
  readonly base: Binding;
  readonly lifetime: Lifetime;
  readonly name: string | undefined;
  readonly ancestors: readonly string[];
  inner: Plan | undefined;
  /** The plan itself, but an alias is see-through: its target is injected into its consumer. */
  consumer: Plan | undefined = this;
  recipe: Recipe | undefined = undefined;
  step: ServiceStep | undefined = undefined;
  singleton: Slot | undefined = undefined;
  /** The decorators around this plan, by their chain of binding ids. */
  outers: Map<string, Plan> | undefined = undefined;
  /** What its services have resolved since they were built, for the order of disposal. */
  usedLate: Set<Plan> | undefined = undefined;
  /** How often it was asked for from the root. */
  demand = 0;

  constructor(binding: Binding, lifetime: Lifetime, ancestors: readonly string[], inner?: Plan) {
    this.binding = binding;
    this.base = inner?.base ?? binding;
    this.lifetime = lifetime;
    this.name = this.base.name;
    this.ancestors = ancestors;
    this.inner = inner;
  }
}

/** The way from the requested service down to a plan, read from the far end. */
export interface Trail {
  readonly plan: Plan | undefined;
  readonly parent: Trail | undefined;
}

/** A trail with depths. Depth 0 is the root, or the finished holder of a late dependency. */
export interface Descent extends Trail {
  readonly parent: Descent | undefined;
  readonly depth: number;
}

/** How one dependency is met. An argument for `argumentKey` comes first. */
export type Step = Leaf | ListStep | LateStep | ChoiceStep;
export type Leaf = ServiceStep | FaultStep | AbsentStep;

interface StepOf<Kind> {
  readonly kind: Kind;
  readonly argumentKey: Key | undefined;
}

export interface ServiceStep extends StepOf<'service'> {
  readonly plan: Plan;
  readonly isOptional: boolean;
}

export interface FaultStep extends StepOf<'fault'> {
  readonly toError: (trail: Trail | undefined) => HeddleError;
}

/** An optional dependency that nothing is bound for. */
export interface AbsentStep extends StepOf<'absent'> {
  readonly key: Key;
}

export interface ListStep extends StepOf<'list'> {
  /** By position for `all`, by name for `keyed`. */
  readonly items: ReadonlyMap<string | number, Step>;
  readonly hasChoice?: boolean;
}

/** A `lazy`, `factory`, `keyed` or `current`, planned when it is used. */
export interface LateStep extends StepOf<'late'> {
  readonly need: LateNeed;
  readonly site: Site;
  behind: { readonly version: number; readonly step: Step } | undefined;
}

/** A dependency that `when` predicates decide, on every resolution. */
export interface ChoiceStep extends StepOf<'choice'> {
  readonly need: Need;
  readonly site: Site;
  /** For diagnostics: what is built whatever the predicates say, and what else may be. */
  readonly certain: readonly Step[];
  readonly options: readonly Step[];
}

export function serviceStep(plan: Plan): ServiceStep {
  return { kind: 'service', argumentKey: undefined, plan, isOptional: false };
}

export function listStep(items: readonly Step[]): ListStep {
  return { kind: 'list', argumentKey: undefined, items: new Map(items.entries()) };
}

/** Whether the same binding is being built further up. One decorator may wrap several. */
export function isCycle(plan: Plan, trail: Descent | undefined): boolean {
  for (let link = trail; link !== undefined && link.depth > 0; link = link.parent) {
    if (link.plan?.binding === plan.binding && link.plan.base === plan.base) return true;
  }
  return false;
}

/** The argument, if any, that takes the place of a step of the consumer. */
export function argumentFor(
  step: Step,
  consumer: Plan | undefined,
  args: Arguments,
): Argument | undefined {
  // At the root they are meant for the requested service, and do not replace it.
  return consumer && args.find(({ key }) => key === step.argumentKey);
}

/** The arguments that a plan sees, when the consumer above it sees `args`. */
export function argumentsOf(plan: Plan, consumer: Plan | undefined, args: Arguments): Arguments {
  if (args.length === 0 || plan.lifetime !== 'transient') return plan.base.args;
  const kind = consumer?.binding.target?.kind;
  const isRequested =
    !consumer || consumer.inner === plan || kind === 'alias' || kind === 'existing';
  return merge(isRequested ? args : args.filter(({ inherit }) => inherit), plan.base.args);
}

import { inherited, merge, NONE, type Argument, type Arguments } from './argument.js';
import type { Key } from './key.js';
import { argumentFor, argumentsOf, type Leaf, type Plan, type Step } from './plan.js';
import type { Planner } from './planner.js';

/** One thing that a plan may come to use, for code that reads the graph without running it. */
export interface Edge {
  readonly to: Leaf | Argument;
  /** The arguments that the far end sees. Those of a factory have no values yet. */
  readonly args: Arguments;
  /** The forms on the way, outermost first. `when` means that a predicate may choose otherwise. */
  readonly via: readonly Via[];
}

export type Via = 'all' | 'keyed' | 'lazy' | 'factory' | 'current' | 'when';

export function edgesOf(
  planner: Planner,
  steps: readonly Step[],
  consumer: Plan | undefined,
  consumerArgs: Arguments,
): Edge[] {
  const follow = (step: Step, args: Arguments, via: readonly Via[]): Edge[] => {
    const argument = argumentFor(step, consumer, args);
    if (argument) return [{ to: argument, args: NONE, via }];
    switch (step.kind) {
      case 'service':
        return [{ to: step, args: argumentsOf(step.plan, consumer, args), via }];
      case 'choice':
        return [
          ...step.certain.flatMap((each) => follow(each, args, via)),
          ...step.options.flatMap((each) => follow(each, args, [...via, 'when'])),
        ];
      case 'list': {
        const listed = via.at(-1) === 'keyed' ? via : [...via, 'all' as const];
        return [...step.items.values()].flatMap((item) => follow(item, args, listed));
      }
      case 'late': {
        const { need } = step;
        const given = need.form === 'factory' ? inherited(need.argumentKeys, NONE) : NONE;
        const passed = need.form === 'current' ? NONE : merge(given, args);
        return follow(planner.behind(step), passed, [...via, need.form]);
      }
      default:
        return [{ to: step, args: NONE, via }];
    }
  };
  return steps.flatMap((step) => follow(step, consumerArgs, NONE));
}

export function planAt({ to }: Edge): Plan | undefined {
  return 'plan' in to ? to.plan : undefined;
}

export function plansAt(edges: readonly Edge[]): Plan[] {
  return edges.flatMap((edge) => planAt(edge) ?? []);
}

/** Whether the far end is built with the consumer, whatever happens. Only such edges make a cycle. */
export function isEager({ via }: Edge): boolean {
  return via.every((form) => form === 'all');
}

/** Remembers a value for each plan and set of argument keys, which is all that a walk depends on. */
export class Visits<Value> {
  readonly #values = new Map<Plan, Map<string, Value>>();
  readonly #keyIds = new Map<Key, number>();

  get(plan: Plan, args: Arguments): Value | undefined {
    return this.#values.get(plan)?.get(this.#signature(args));
  }

  set(plan: Plan, args: Arguments, value: Value): void {
    const values = this.#values.get(plan) ?? new Map<string, Value>();
    this.#values.set(plan, values.set(this.#signature(args), value));
  }

  #signature(args: Arguments): string {
    const ids = args.map(({ key, inherit }) => {
      if (!this.#keyIds.has(key)) this.#keyIds.set(key, this.#keyIds.size);
      return `${this.#keyIds.get(key)}${inherit}`;
    });
    return ids.sort().join();
  }
}

import type { Arguments } from '../bindings/argument.js';
import type { DependencySpec } from '../bindings/dependency.js';
import { isKey } from '../bindings/key.js';
import type { Registry } from '../bindings/registry.js';
import { Lifecycle } from '../lifetime/lifecycle.js';
import { Owner } from '../lifetime/owner.js';
import type { ScopeState } from '../lifetime/shared-instances.js';
import { tooDeep } from '../planning/errors.js';
import { ROOT, type Plan, type Step } from '../planning/plan.js';
import { Planner } from '../planning/planner.js';
import { Weaving } from '../weaving/weaving.js';
import { compileStep } from './compiler.js';
import { pathTo, type Compiled, type Context, type Runtime } from './context.js';
import { settle } from './pending.js';

/** How many resolutions may be started from inside one another's constructors. */
const MAX_NESTING = 200;

/** Joins the stages of one container, and runs one resolution from its start to its end. */
export class Engine implements Runtime {
  readonly registry: Registry;
  readonly planner: Planner;
  readonly weaving: Weaving;
  readonly lifecycle: Lifecycle;
  /** What each key in demand gives, until the bindings change. */
  readonly requested = new Map<unknown, Compiled>();
  /** One for each level of nesting. */
  readonly #stacks: Context['stack'][] = [];
  #nesting = 0;

  constructor(registry: Registry) {
    this.registry = registry;
    this.planner = new Planner(registry);
    this.weaving = new Weaving(this.planner);
    this.lifecycle = new Lifecycle(this.planner);
    registry.onChange = () => {
      if (this.requested.size > 0) this.requested.clear();
    };
  }

  compile(step: Step): Compiled {
    return compileStep(this, step);
  }

  /** Compiles what a caller asked for. Only keys that come again are kept: names may come from outside. */
  compileRequest(dependency: DependencySpec): Compiled {
    const step = this.planner.step(dependency, ROOT);
    const isKnown = step.kind === 'service' && step.plan.cache !== undefined;
    const compiled = this.compile(step);
    if (isKnown && isKey(dependency)) this.requested.set(dependency, compiled);
    return compiled;
  }

  /** The context of a resolution that is run next. */
  begin(
    holder: Plan | undefined,
    args: Arguments,
    scope: ScopeState | undefined,
    isAsync: boolean,
    singleton?: Plan,
  ): Context {
    const stack = (this.#stacks[this.#nesting] ??= [undefined]);
    stack[0] = holder;
    return { stack, args, owner: scope?.owner ?? new Owner(true), scope, singleton, isAsync };
  }

  /** What it builds outside a scope goes to the `keeper`, or with none, to the caller. */
  run(compiled: Compiled, context: Context, keeper?: Owner): unknown {
    if (this.#nesting >= MAX_NESTING) throw tooDeepAt(compiled, context);
    this.#nesting++;
    try {
      const service = compiled.resolve(context, 0);
      if (!context.isAsync) context.owner.handOver(keeper);
      return service;
    } catch (error) {
      this.lifecycle.abandon(context.owner);
      // Users' errors are wrapped by now, so this is a stack that was nearly full to begin with.
      throw error instanceof RangeError ? tooDeepAt(compiled, context) : error;
    } finally {
      this.#nesting--;
    }
  }

  /** Gives an array, so that the caller decides when a thenable service is awaited. */
  runAsync(compiled: Compiled, context: Context): Promise<readonly [unknown]> {
    const { lifecycle } = this;
    const work = settle(this.run(compiled, context))
      .then((ready) => {
        lifecycle.assertOpen(context.owner);
        context.owner.handOver(undefined);
        return ready;
      })
      .catch((error: unknown) => {
        lifecycle.abandon(context.owner);
        throw error;
      });
    lifecycle.owner.waitFor(work);
    return work;
  }
}

function tooDeepAt({ plan }: Compiled, context: Context): Error {
  return tooDeep(pathTo(context, 0, plan));
}

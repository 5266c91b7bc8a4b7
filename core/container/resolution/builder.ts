import { NONE } from '../bindings/argument.js';
import { argumentsOf } from '../planning/arguments.js';
import { buildFailed, cycle, needsAsync, tooDeep } from '../planning/errors.js';
import { MAX_DEPTH, type Plan, type Step } from '../planning/plan.js';
import { compileCompletion, type Complete } from './completion.js';
import {
  detach,
  pathTo,
  type Compiled,
  type Context,
  type Resolve,
  type Runtime,
} from './context.js';
import { createInstance } from './creation.js';
import { resolveAll } from './dependencies.js';
import { andThen, gather, Pending } from './pending.js';
import { specialise, type BuildSteps } from './specialise.js';

/** Generating a function costs about as much as this many builds. */
const SPECIALISE_AFTER = 256;

/** Builds a new service for one plan: its dependencies, then its instance, then what completes it. */
export class Builder implements Compiled, BuildSteps {
  // oxlint-disable-next-line typescript/unbound-method -- it is always called on its builder
  resolve: Resolve = this.build;
  readonly plan: Plan;
  private readonly runtime: Runtime;
  /** The version of the bindings that the fields below were compiled for. */
  private version = -1;
  private steps: readonly Step[] = NONE;
  /** `undefined` for a class with no aspect, hook or property, which needs only an owner. */
  private completion: Complete | undefined = undefined;
  private buildCount = 0;

  constructor(runtime: Runtime, plan: Plan) {
    this.runtime = runtime;
    this.plan = plan;
  }

  get dependencies(): Compiled[] {
    return this.steps.map((step) => this.runtime.compile(step));
  }

  get isPlainClass(): boolean {
    return this.completion === undefined;
  }

  build(outer: Context, consumerDepth: number): unknown {
    if (this.version !== this.runtime.registry.version) this.compile();
    const { plan } = this;
    const depth = consumerDepth + 1;
    this.enter(outer, depth);
    if (plan.binding.isAsync && !outer.isAsync) throw needsAsync(pathTo(outer, depth));
    if (++this.buildCount === SPECIALISE_AFTER) {
      this.resolve = specialise(this) ?? this.resolve;
    }

    const hasArguments = outer.args.length > 0 || plan.base.args.length > 0;
    const context = hasArguments
      ? { ...outer, args: argumentsOf(plan, outer.stack[consumerDepth], outer.args) }
      : outer;
    const values = resolveAll(this.runtime, this.steps, context, depth);
    return context.isAsync
      ? this.assembleWhenReady(values, detach(context, depth), depth)
      : this.assemble(values, context, depth);
  }

  isRoutine({ args, isAsync }: Context): boolean {
    return this.version === this.runtime.registry.version && args.length === 0 && !isAsync;
  }

  enter(context: Context, depth: number): void {
    context.stack[depth] = this.plan;
    // What has no dependency is on no cycle.
    if (this.steps.length > 0) this.assertNoCycle(context, depth);
    if (depth > MAX_DEPTH || context.owner.state !== 'open') this.refuse(context, depth);
  }

  failure(error: unknown, context: Context, depth: number): Error {
    return buildFailed(error, pathTo(context, depth));
  }

  complete(
    instance: unknown,
    values: readonly unknown[],
    context: Context,
    depth: number,
  ): unknown {
    if (this.completion) return this.completion(instance, values, context, depth);
    context.owner.adopt(this.plan, instance);
    return instance;
  }

  /** Only on first use, so that neither a deep graph nor a circular one needs care here. */
  private compile(): void {
    const { runtime, plan } = this;
    // Disposing a container changes its version, so this is not asked on every build.
    runtime.lifecycle.assertOpen();
    const { steps, properties, version } = runtime.planner.inputsOf(plan);
    this.steps = steps;
    this.completion = compileCompletion(runtime, plan, properties);
    this.version = version;
    this.buildCount = 0;
    // oxlint-disable-next-line typescript/unbound-method -- it is always called on its builder
    this.resolve = this.build;
  }

  private refuse(context: Context, depth: number): void {
    if (depth > MAX_DEPTH) throw tooDeep(pathTo(context, depth));
    this.runtime.lifecycle.assertOpen(context.owner);
  }

  private assertNoCycle(context: Context, depth: number): void {
    for (let above = 1; above < depth; above++) {
      if (this.plan.isSameService(context.stack[above] as Plan)) {
        throw cycle(pathTo(context, depth));
      }
    }
  }

  private assemble(values: readonly unknown[], context: Context, depth: number): unknown {
    let instance: unknown;
    try {
      instance = createInstance(this.plan, values, context);
    } catch (error) {
      throw this.failure(error, context, depth);
    }
    return this.complete(instance, values, context, depth);
  }

  private assembleWhenReady(values: readonly unknown[], context: Context, depth: number): unknown {
    const service = andThen(gather(values), (ready: unknown[]) => {
      this.runtime.lifecycle.assertOpen(context.owner);
      return this.assemble(ready, context, depth);
    });
    if (service instanceof Pending) context.owner.waitFor(service.promise);
    return service;
  }
}

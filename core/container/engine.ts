import { assemble } from './assemble.js';
import { findCaptives } from './captives.js';
import { captive, cycle, disposed, needsAsync, noScope, notProvided, tooDeep } from './faults.js';
import { judgeAt, type Frame, type ScopeState } from './frame.js';
import { makeLate } from './late.js';
import { Lifecycle } from './lifecycle.js';
import type { Owner } from './owner.js';
import { andThen, gather, Pending, settle } from './pending.js';
import {
  argumentFor,
  argumentsOf,
  isCycle,
  MAX_DEPTH,
  type Plan,
  type Recipe,
  type ServiceStep,
  type Slot,
  type Step,
  type Trail,
} from './plan.js';
import { Planner } from './planner.js';
import { Registry } from './registry.js';
import { Weaver } from './weaver.js';

/** How many resolutions may be started from inside one another's constructors. */
const MAX_NESTING = 200;

/** `heddle/node` fills this in. The core knows no AsyncLocalStorage. */
export const ambient: { scopeOf?: (engine: Engine) => ScopeState | undefined } = {};

/** Runs plans: from a step to an instance, shared or new. */
export class Engine {
  readonly registry = new Registry();
  readonly planner = new Planner(this.registry);
  readonly weaver = new Weaver(this.planner);
  readonly lifecycle = new Lifecycle(this.planner);
  readonly owner = this.lifecycle.owner;
  #nesting = 0;
  #startingSingletons = 0;

  /** One resolution, from the root or from a late dependency. */
  resolve(step: Step, frame: Frame): unknown {
    if (this.#nesting >= MAX_NESTING) throw tooDeep(trailTo(step, frame));
    this.#nesting++;
    try {
      return this.run(step, frame);
    } catch (error) {
      this.lifecycle.abandon(frame.owner);
      // Users' errors are wrapped by now, so this is a stack that was nearly full to begin with.
      throw error instanceof RangeError ? tooDeep(trailTo(step, frame)) : error;
    } finally {
      this.#nesting--;
    }
  }

  /** Gives an array, so that the caller decides when a thenable service is awaited. */
  resolveAsync(step: Step, frame: Frame): Promise<readonly [unknown]> {
    const work = settle(this.resolve(step, frame))
      .then((ready) => {
        this.assertOpen(frame.owner);
        return ready;
      })
      .catch((error: unknown) => {
        this.lifecycle.abandon(frame.owner);
        throw error;
      });
    this.owner.waitFor(work);
    return work;
  }

  run(step: Step, frame: Frame): unknown {
    const argument = frame.args.length > 0 ? argumentFor(step, frame.plan, frame.args) : undefined;
    if (argument) return argument.value;
    switch (step.kind) {
      case 'service':
        return this.#service(step, frame);
      case 'absent':
        return undefined;
      case 'fault':
        throw step.toError(frame);
      case 'late':
        return makeLate(this, step, frame);
      case 'list':
        return gather([...step.items.values()].map((item) => this.run(item, frame)));
      case 'choice':
        return this.run(this.planner.step(step.need, step.site, judgeAt(frame)), frame);
    }
  }

  ambientScope(): ScopeState | undefined {
    return ambient.scopeOf?.(this);
  }

  assertOpen(owner: Owner): void {
    if (this.owner.state !== 'open') throw disposed('container');
    if (owner.state !== 'open') throw disposed('scope');
  }

  assertNotClosed(owner: Owner): void {
    if (this.owner.state === 'closed' || owner.state === 'closed') this.assertOpen(owner);
  }

  #service({ plan, isOptional }: ServiceStep, parent: Frame): unknown {
    if (plan.lifetime === 'transient') {
      if (isCycle(plan, parent)) throw cycle({ plan, parent });
      return this.#build(plan, descend(plan, parent, parent.owner, parent.scope, parent.singleton));
    }
    if (plan.lifetime === 'singleton') {
      return plan.singleton
        ? read(plan.singleton, plan, parent)
        : this.#startSingleton(plan, parent);
    }

    const scope = this.#scopeFor(plan, parent);
    const slot = scope.slots.get(plan);
    if (slot) return read(slot, plan, parent);
    if (plan.base.target?.kind === 'scope value' && !scope.provided?.has(plan.base)) {
      if (isOptional) return undefined;
      throw notProvided({ plan, parent });
    }
    const fresh: Slot = { isStarting: true, value: undefined };
    scope.slots.set(plan, fresh);
    const frame = descend(plan, parent, scope.owner, scope, undefined);
    return this.#fill(fresh, plan, frame);
  }

  #startSingleton(plan: Plan, parent: Frame): unknown {
    const problem = this.registry.hasRequestScope
      ? findCaptives(this.weaver, plan, parent)[0]
      : undefined;
    if (problem) throw problem;
    plan.singleton = { isStarting: true, value: undefined };
    plan.binding.isBuiltAsSingleton = true;
    this.#startingSingletons++;
    try {
      return this.#fill(plan.singleton, plan, descend(plan, parent, this.owner, undefined, plan));
    } finally {
      this.#startingSingletons--;
    }
  }

  /** Builds a shared instance. Whoever asks meanwhile shares the work, and a failure is not kept. */
  #fill(slot: Slot, plan: Plan, frame: Frame): unknown {
    try {
      slot.value = this.#build(plan, frame);
    } catch (error) {
      forget(plan, frame);
      throw error;
    }
    slot.isStarting = false;
    if (slot.value instanceof Pending) {
      slot.value.promise.then(
        ([service]) => (slot.value = service),
        () => forget(plan, frame),
      );
    }
    return slot.value;
  }

  #build(plan: Plan, frame: Frame): unknown {
    if (frame.depth > MAX_DEPTH) throw tooDeep(frame);
    if (!frame.isAsync && plan.binding.target?.kind === 'async factory') throw needsAsync(frame);
    this.assertOpen(frame.owner);

    const { weaver } = this;
    const recipe = this.planner.recipeOf(plan);
    const steps = recipe.steps ?? weaver.stepsOf(plan);
    // A loop, since `map` would add two stack frames to each level of the graph.
    const values = new Array<unknown>(steps.length);
    for (let at = 0; at < steps.length; at++) values[at] = this.run(steps[at] as Step, frame);
    return frame.isAsync
      ? this.#assembleAsync(plan, recipe, frame, values)
      : assemble(weaver, plan, recipe, frame, values);
  }

  #assembleAsync(plan: Plan, recipe: Recipe, frame: Frame, values: unknown[]): unknown {
    const service = andThen(gather(values), (ready: unknown[]) => {
      this.assertOpen(frame.owner);
      return assemble(this.weaver, plan, recipe, frame, ready);
    });
    if (service instanceof Pending) frame.owner.waitFor(service.promise);
    return service;
  }

  #scopeFor(plan: Plan, parent: Frame): ScopeState {
    if (parent.singleton) throw captive(parent.singleton, { plan, parent });
    if (parent.scope) return parent.scope;
    const scope = this.ambientScope();
    if (!scope) throw noScope(plan.binding.key, parent);
    // A singleton's factory that calls `container.get` would keep the first request's instance.
    if (this.#startingSingletons > 0) throw captive(undefined, { plan, parent });
    this.assertNotClosed(scope.owner);
    return scope;
  }
}

function trailTo(step: Step, parent: Frame): Trail {
  return step.kind === 'service' ? { plan: step.plan, parent } : parent;
}

function descend(
  plan: Plan,
  parent: Frame,
  owner: Owner,
  scope: ScopeState | undefined,
  singleton: Plan | undefined,
): Frame {
  const args = argumentsOf(plan, parent.plan, parent.args);
  return {
    plan,
    parent,
    depth: parent.depth + 1,
    args,
    owner,
    scope,
    singleton,
    isAsync: parent.isAsync,
  };
}

function read(slot: Slot, plan: Plan, parent: Frame): unknown {
  if (slot.isStarting) throw cycle({ plan, parent });
  if (slot.value instanceof Pending && !parent.isAsync) throw needsAsync({ plan, parent });
  return slot.value;
}

function forget(plan: Plan, { scope }: Frame): void {
  if (scope) scope.slots.delete(plan);
  else {
    plan.singleton = undefined;
    plan.binding.isBuiltAsSingleton = false;
  }
}

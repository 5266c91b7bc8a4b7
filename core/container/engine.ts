import { platform } from './ambient.js';
import { assemble, type Order } from './assemble.js';
import { findCaptives } from './captives.js';
import { captive, cycle, disposed, needsAsync, noScope, notProvided, tooDeep } from './faults.js';
import { judgeAt, type Frame, type ScopeState } from './frame.js';
import { makeLate } from './late.js';
import { Lifecycle } from './lifecycle.js';
import { Owner } from './owner.js';
import { andThen, gather, Pending, settle } from './pending.js';
import {
  argumentFor,
  argumentsOf,
  isCycle,
  MAX_DEPTH,
  type Plan,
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

/** Runs plans: from a step to an instance, shared or new. */
export class Engine {
  readonly registry = new Registry();
  readonly planner = new Planner(this.registry);
  readonly weaver = new Weaver(this.planner);
  readonly lifecycle = new Lifecycle(this.planner);
  readonly owner = this.lifecycle.owner;
  #nesting = 0;

  /** One resolution, from the root or a late dependency. Without a keeper, it is the caller's. */
  resolve(step: Step, frame: Frame, keeper?: Owner): unknown {
    if (this.#nesting >= MAX_NESTING) throw tooDeep(trailTo(step, frame));
    this.#nesting++;
    try {
      const service = this.run(step, frame);
      if (!frame.isAsync) frame.owner.handOver(keeper);
      return service;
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
        frame.owner.handOver(undefined);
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

  assertOpen(owner: Owner): void {
    if (this.owner.state !== 'open') throw disposed('container');
    if (owner.state !== 'open') throw disposed('scope');
  }

  assertNotClosed(owner: Owner): void {
    if (this.owner.state === 'closed' || owner.state === 'closed') this.assertOpen(owner);
  }

  #service({ plan, isOptional }: ServiceStep, parent: Frame): unknown {
    if (parent.depth === 0 && parent.plan) (parent.plan.usedLate ??= new Set()).add(plan);
    if (plan.lifetime === 'transient') {
      if (isCycle(plan, parent)) throw cycle({ plan, parent });
      return this.#build(plan, descend(plan, parent, parent.owner, parent.scope, parent.singleton));
    }
    if (plan.lifetime === 'singleton') {
      return plan.singleton
        ? read(plan.singleton, plan, parent)
        : this.#share(plan, this.#singletonFrame(plan, parent));
    }

    const scope = this.#scopeFor(plan, parent);
    const slot = scope.slots.get(plan);
    if (slot) return read(slot, plan, parent);
    if (plan.base.target?.kind === 'scope value' && !scope.provided?.has(plan.base)) {
      if (isOptional) return undefined;
      throw notProvided({ plan, parent });
    }
    return this.#share(plan, descend(plan, parent, scope.owner, scope, undefined));
  }

  #singletonFrame(plan: Plan, parent: Frame): Frame {
    const [problem] = findCaptives(this.weaver, plan, parent);
    if (problem) throw problem;
    // What it is built from becomes the container's only once it has succeeded.
    return descend(plan, parent, new Owner('provisional'), undefined, plan);
  }

  /** Builds a shared instance. Whoever asks meanwhile shares the work, and a failure is not kept. */
  #share(plan: Plan, frame: Frame): unknown {
    const slot: Slot = { isStarting: true, value: undefined };
    keep(plan, frame, slot);
    try {
      slot.value = this.#build(plan, frame);
    } catch (error) {
      this.#discard(plan, frame);
      throw error;
    }
    slot.isStarting = false;
    if (slot.value instanceof Pending) this.#shareLater(plan, frame, slot, slot.value);
    else frame.owner.handOver(this.owner);
    return slot.value;
  }

  #shareLater(plan: Plan, frame: Frame, slot: Slot, { promise }: Pending): void {
    const settled = promise.then(
      ([service]) => {
        slot.value = service;
        frame.owner.handOver(this.owner);
      },
      () => this.#discard(plan, frame),
    );
    this.owner.waitFor(settled);
  }

  #discard(plan: Plan, frame: Frame): void {
    keep(plan, frame, undefined);
    this.lifecycle.abandon(frame.owner);
  }

  #build(plan: Plan, frame: Frame): unknown {
    if (frame.depth > MAX_DEPTH) throw tooDeep(frame);
    if (plan.binding.isAsync && !frame.isAsync) throw needsAsync(frame);
    this.assertOpen(frame.owner);

    const recipe = this.planner.recipeOf(plan);
    const steps = recipe.steps ?? this.weaver.stepsOf(plan);
    // A loop, since `map` would add two stack frames to each level of the graph.
    const values = new Array<unknown>(steps.length);
    for (let at = 0; at < steps.length; at++) values[at] = this.run(steps[at] as Step, frame);
    const order = { plan, recipe, frame, values };
    return frame.isAsync ? this.#assembleAsync(order) : this.#assemble(order);
  }

  #assembleAsync(order: Order): unknown {
    const { owner } = order.frame;
    const service = andThen(gather(order.values), (values: unknown[]) => {
      this.assertOpen(owner);
      return this.#assemble({ ...order, values });
    });
    if (service instanceof Pending) owner.waitFor(service.promise);
    return service;
  }

  #assemble(order: Order): unknown {
    const { singleton } = order.frame;
    const { ambient } = platform;
    const scope = singleton && ambient?.read(this)?.scope;
    if (!ambient || !scope) return assemble(this.weaver, order);
    // A factory that calls `container.get` here would keep the first request's instance.
    return ambient.run(this, { scope, singleton }, () => assemble(this.weaver, order));
  }

  #scopeFor(plan: Plan, parent: Frame): ScopeState {
    if (!parent.scope) platform.ambient?.noteRead(this, plan.binding.key.name);
    const { scope, singleton } =
      parent.scope || parent.singleton ? parent : (platform.ambient?.read(this) ?? parent);
    if (singleton) throw captive(singleton, { plan, parent });
    if (!scope) throw noScope(plan.binding.key, parent);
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

function keep(plan: Plan, { scope }: Frame, slot: Slot | undefined): void {
  if (!scope) {
    plan.singleton = slot;
    plan.binding.isBuiltAsSingleton = slot !== undefined;
  } else if (slot) scope.slots.set(plan, slot);
  else scope.slots.delete(plan);
}

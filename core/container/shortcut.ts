import type { Engine } from './engine.js';
import { buildFailed } from './faults.js';
import type { Key } from './key.js';
import { Owner } from './owner.js';
import { Pending } from './pending.js';
import type { Plan, Step, Trail } from './plan.js';
import { link, type Instruction } from './program.js';

/** Generating code costs about as much as this many plain resolutions. */
const FLATTEN_AFTER = 64;
const MOST_INSTRUCTIONS = 300;

/** Called after a `get` from the root. A key that is in demand gets a way round the engine. */
export function considerShortcut(engine: Engine, key: Key, plan: Plan): void {
  const { registry } = engine;
  if (++plan.demand < 2 || registry.isDisposed) return;
  if (plan.singleton) {
    const { value } = plan.singleton;
    registry.shortcuts.set(key, () => value);
  } else if (plan.demand % FLATTEN_AFTER === 0) {
    const program = flatten(engine, plan);
    if (program) registry.shortcuts.set(key, program);
  }
}

/** Turns a tree of plain transient classes and built singletons into one list of constructions. */
function flatten(engine: Engine, root: Plan): (() => unknown) | undefined {
  const instructions: Instruction[] = [];
  const trails = new Map<number, Trail & { plan: Plan }>();
  const add = (instruction: Instruction): number => instructions.push(instruction) - 1;

  const visit = (plan: Plan, parent: Trail | undefined): number | undefined => {
    const slot = plan.singleton;
    if (slot) {
      return slot.isStarting || slot.value instanceof Pending
        ? undefined
        : add({ value: slot.value });
    }
    const { target } = plan.binding;
    if (target?.kind !== 'class' || !isPlain(engine, plan)) return undefined;

    const trail = { plan, parent };
    const inputs: number[] = [];
    for (const step of engine.weaver.stepsOf(plan)) {
      const input = visitStep(step, trail);
      if (input === undefined || instructions.length >= MOST_INSTRUCTIONS) return undefined;
      inputs.push(input);
    }
    trails.set(instructions.length, trail);
    return add({ type: target.type, inputs });
  };
  const visitStep = (step: Step, parent: Trail): number | undefined => {
    if (step.kind === 'absent') return add({ value: undefined });
    return step.kind === 'service' ? visit(step.plan, parent) : undefined;
  };
  if (visit(root, undefined) === undefined) return undefined;

  return link(instructions, (error, results) => {
    const owner = new Owner('provisional');
    for (const [index, { plan }] of trails) owner.adopt(plan, results[index]);
    engine.lifecycle.abandon(owner);
    const failed = [...trails].find(([index]) => results[index] === undefined);
    return buildFailed(error, failed?.[1] as Trail);
  });
}

function isPlain({ weaver }: Engine, plan: Plan): boolean {
  const { activations, deactivations } = plan.binding;
  const hasExtras = activations.length + deactivations.length + plan.base.args.length > 0;
  return plan.lifetime === 'transient' && !hasExtras && !weaver.mayWeave(plan);
}

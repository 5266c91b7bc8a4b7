import type { Engine } from './engine.js';
import { buildFailed } from './faults.js';
import type { Key } from './key.js';
import { Owner } from './owner.js';
import { Pending } from './pending.js';
import type { Plan, Step, Trail } from './plan.js';

/** Generating code costs about as much as this many plain resolutions. */
const COMPILE_AFTER = 64;
const MOST_CONSTRUCTIONS = 200;

interface Construction extends Trail {
  readonly plan: Plan;
  readonly expression: string;
}

let mayGenerateCode = true;
let programCount = 0;

/** Called after a `get` from the root. A key that is in demand gets a way round the engine. */
export function considerShortcut(engine: Engine, key: Key, plan: Plan): void {
  const { registry } = engine;
  if (++plan.demand < 2 || registry.isDisposed) return;
  if (plan.singleton) {
    const { value } = plan.singleton;
    registry.shortcuts.set(key, () => value);
  } else if (plan.demand % COMPILE_AFTER === 0 && mayGenerateCode) {
    const program = compile(engine, plan);
    if (program) registry.shortcuts.set(key, program);
  }
}

/**
 * Turns a tree of plain transient classes into straight-line `new`s, which the JavaScript engine
 * can inline. The source holds only numbered variables: classes and values are passed in.
 */
function compile(engine: Engine, root: Plan): (() => unknown) | undefined {
  const constants: unknown[] = [];
  const constructions: Construction[] = [];
  const constant = (value: unknown): string => `c${constants.push(value) - 1}`;

  const emitStep = (step: Step, parent: Trail): string | undefined => {
    if (step.kind === 'absent') return constant(undefined);
    return step.kind === 'service' ? emit(step.plan, parent) : undefined;
  };
  const emit = (plan: Plan, parent: Trail | undefined): string | undefined => {
    const slot = plan.singleton;
    if (slot)
      return slot.isStarting || slot.value instanceof Pending ? undefined : constant(slot.value);
    const { target } = plan.binding;
    if (target?.kind !== 'class' || !isPlain(engine, plan)) return undefined;

    const args: string[] = [];
    for (const step of engine.weaver.stepsOf(plan)) {
      const variable = emitStep(step, { plan, parent });
      if (variable === undefined || constructions.length >= MOST_CONSTRUCTIONS) return undefined;
      args.push(variable);
    }
    const expression = `new ${constant(target.type)}(${args.join()})`;
    return `v${constructions.push({ plan, parent, expression }) - 1}`;
  };
  const result = emit(root, undefined);
  if (result === undefined) return undefined;

  const fail = (error: unknown, built: unknown[]): Error => {
    const owner = new Owner('caller');
    constructions.forEach(({ plan }, index) => owner.adopt(plan, built[index]));
    engine.lifecycle.abandon(owner);
    return buildFailed(error, constructions[built.indexOf(undefined)] as Trail);
  };
  const variables = constructions.map((_, index) => `v${index}`).join();
  // The count keeps the text unique: programs with the same text would share type feedback.
  const source = `/* ${programCount++} */
    const [${constants.map((_, index) => `c${index}`).join()}] = constants;
    return () => {
      let ${variables};
      try {
        ${constructions.map(({ expression }, index) => `v${index} = ${expression};`).join('\n')}
        return ${result};
      } catch (error) {
        throw fail(error, [${variables}]);
      }
    };`;
  try {
    // oxlint-disable-next-line typescript/no-implied-eval -- see above: the text is ours alone
    const link = new Function('constants', 'fail', source) as (...args: unknown[]) => () => unknown;
    return link(constants, fail);
  } catch {
    // A content security policy or a Node flag forbids it. The engine gives the same results.
    mayGenerateCode = false;
    return undefined;
  }
}

function isPlain({ planner, weaver }: Engine, plan: Plan): boolean {
  const { activations, deactivations } = plan.binding;
  const extras = [activations, deactivations, plan.base.args, planner.recipeOf(plan).properties];
  return (
    plan.lifetime === 'transient' &&
    !weaver.mayWeave(plan) &&
    extras.every(({ length }) => length === 0)
  );
}

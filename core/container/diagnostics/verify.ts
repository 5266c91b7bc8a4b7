import { instancesOf, classMayHaveMethod, prototypeOf } from '../../interception/index.js';
import type { HeddleError } from '../../errors.js';
import { inherited, NONE, type Arguments } from '../argument.js';
import type { Binding } from '../binding.js';
import { findCaptives } from '../captives.js';
import { edgesOf, isEager, planAt, Visits } from '../edges.js';
import { unknownMethod } from '../expectations.js';
import { cycle, fault, notBound, summarise, tooDeep } from '../faults.js';
import { keyName, type Key } from '../key.js';
import { readNeeds } from '../needs.js';
import { argumentsOf, isCycle, MAX_DEPTH, Plan, ROOT, type Descent, type Step } from '../plan.js';
import { holdsAt } from '../registry.js';
import type { Weaver } from '../weaver.js';
import { knownAspects } from './known-aspects.js';
import { findRoots } from './roots.js';

interface Start {
  readonly plan: Plan;
  readonly args: Arguments;
  readonly holder: Descent | undefined;
}

export function verify(weaver: Weaver, supplied: readonly Key[]): void {
  const { planner } = weaver;
  const { registry } = planner;
  const inspection = new Inspection(weaver);
  const check = (plan: Plan): void =>
    inspection.check(plan, argumentsOf(plan, undefined, inherited(supplied, NONE)));

  for (const root of findRoots(weaver)) check(root);
  // What is left is cut off by the depth limit or an argument, or waits for its condition.
  for (const [table, isDecorator] of [
    [registry.bindings, false],
    [registry.decorators, true],
  ] as const) {
    for (const binding of [...table.values()].flat()) {
      if (inspection.checked.has(binding)) continue;
      if (!isDecorator && holdsAt(binding, ROOT)) check(planner.decorated(binding, ROOT));
      else inspection.checkUnused(binding, isDecorator);
    }
  }
  const { problems } = inspection;
  if (problems.length > 0) throw summarise('VERIFY_FAILED', 'The wiring has', problems);
}

class Inspection {
  readonly problems: HeddleError[] = [];
  readonly checked = new Set<Binding>();
  readonly #weaver: Weaver;
  readonly #heights = new Visits<number>();
  /** What has been reported, so that a fault that many paths lead to is listed once. */
  readonly #reported = new Set<Step | string>();
  readonly #starts: Start[] = [];

  constructor(weaver: Weaver) {
    this.#weaver = weaver;
  }

  check(root: Plan, args: Arguments): void {
    this.#starts.push({ plan: root, args, holder: undefined });
    for (const start of this.#starts) this.#descend(start.plan, start.args, start.holder);
    this.#starts.length = 0;
  }

  checkUnused(binding: Binding, isDecorator: boolean): void {
    const { key } = binding;
    const needs = readNeeds(binding, isDecorator);
    if ('problem' in needs) {
      const plan = new Plan(binding, 'transient', NONE);
      this.problems.push(fault('INVALID', needs.problem, { plan, parent: undefined }));
    } else if (!this.#weaver.planner.registry.bindings.has(key)) {
      this.problems.push(
        notBound({ key, name: undefined }, this.#weaver.planner.registry, ROOT, undefined),
      );
    }
  }

  /** Gives the number of services on the longest way down from the plan. */
  #descend(plan: Plan, args: Arguments, parent: Descent | undefined): number {
    const here: Descent = { plan, parent, depth: (parent?.depth ?? 0) + 1 };
    if (isCycle(plan, parent)) {
      this.#report(`cycle ${plan.binding.id} ${parent?.plan?.binding.id}`, () => cycle(here));
      return 0;
    }
    const known = this.#heights.get(plan, args);
    if (here.depth - 1 + (known ?? 1) > MAX_DEPTH) {
      this.#report('too deep', () => tooDeep(here));
      return 0;
    }
    if (known !== undefined) return known;

    if (!this.checked.has(plan.binding)) this.#checkAspects(plan, here);
    this.checked.add(plan.binding);
    if (plan.lifetime === 'singleton') {
      this.problems.push(...findCaptives(this.#weaver, plan, parent));
    }

    let height = 1;
    for (const edge of edgesOf(this.#weaver.planner, this.#weaver.stepsOf(plan), plan, args)) {
      const { to } = edge;
      const next = planAt(edge);
      if ('toError' in to) this.#report(to, () => to.toError(here));
      else if (next && isEager(edge)) {
        height = Math.max(height, 1 + this.#descend(next, edge.args, here));
      } else if (next) {
        this.#starts.push({ plan: next, args: edge.args, holder: { ...here, depth: 0 } });
      }
    }
    this.#heights.set(plan, args, height);
    return height;
  }

  #checkAspects(plan: Plan, here: Descent): void {
    const { target, key } = plan.binding;
    if (target?.kind !== 'class' || !this.#weaver.mayWeave(plan)) return;
    const prototype = prototypeOf(target.type);
    const problem = unknownMethod(
      this.#weaver.planner.registry,
      knownAspects(this.#weaver, plan),
      instancesOf(prototype, undefined, keyName(key)),
      prototype,
      (name) => classMayHaveMethod(target.type, name),
    );
    if (problem) this.#report(problem.message, () => fault('INVALID', [problem.message], here));
  }

  #report(identity: Step | string, toError: () => HeddleError): void {
    if (!this.#reported.has(identity)) this.problems.push(toError());
    this.#reported.add(identity);
  }
}

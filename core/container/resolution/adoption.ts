import { detectBorrowing } from '../lifetime/borrowed.js';
import { isDisposable } from '../lifetime/owner.js';
import type { Plan } from '../planning/plan.js';
import type { Origin } from '../weaving/service-aspects.js';
import type { Context, Runtime, Values } from './context.js';

/** Gives the instance its owner. It tells where that instance came from. */
type Adopt = (instance: unknown, values: Values, context: Context) => Origin;

export function compileAdoption({ lifecycle, weaving }: Runtime, plan: Plan): Adopt {
  const { target } = plan.binding;
  if (target?.kind === 'class') return (made, _, { owner }) => (owner.adopt(plan, made), 'made');
  if (!target || !('create' in target)) return () => 'made';

  const { singletons } = lifecycle;
  const isBorrowed = detectBorrowing(target.create, singletons);
  return (made, values, { owner, singleton }) => {
    // A factory that hands back one of the container's services is an alias in all but name.
    if (values.includes(made) || singletons.has(made) || weaving.hasWrapped(made)) {
      return 'passed on';
    }
    if (!isDisposable(made) || !isBorrowed(made, values, plan.lateDependencies)) {
      owner.adopt(plan, made);
    }
    // What a singleton borrows lasts as long as the container, also if that singleton then fails.
    else if (singleton) lifecycle.owner.adopt(plan, made);
    return 'made';
  };
}

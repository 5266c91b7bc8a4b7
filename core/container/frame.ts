import type { Arguments } from './argument.js';
import type { Binding } from './binding.js';
import { buildFailed } from './faults.js';
import type { Owner } from './owner.js';
import type { Descent, Plan, Slot } from './plan.js';
import type { Judge } from './planner.js';
import type { ServiceRequest } from './syntax.js';

/** What one request scope holds. */
export interface ScopeState {
  readonly owner: Owner;
  readonly slots: Map<Plan, Slot>;
  provided: Map<Binding, unknown> | undefined;
}

/** One service under construction. The frame at the root has no plan. */
export interface Frame extends Descent {
  readonly parent: Frame | undefined;
  readonly args: Arguments;
  /** Who disposes what is built here. */
  readonly owner: Owner;
  readonly scope: ScopeState | undefined;
  /** The singleton that will hold what is built here. */
  readonly singleton: Plan | undefined;
  readonly isAsync: boolean;
}

/** Asks `when` predicates about a request that the frame's service makes. */
export function judgeAt(frame: Frame): Judge {
  return (binding, { key, name }) =>
    binding.conditions.every(({ accepts }) => {
      try {
        return accepts?.({ key, name, type: undefined, parent: requestOf(frame) }) ?? true;
      } catch (error) {
        throw buildFailed(error, frame, { key, name });
      }
    });
}

function requestOf(frame: Frame | undefined): ServiceRequest | undefined {
  if (!frame?.plan) return undefined;
  const { plan, parent } = frame;
  if (plan.consumer !== plan) return requestOf(parent);
  const { key, type } = plan.binding;
  return {
    key,
    name: plan.name,
    type,
    get parent() {
      return plan.lifetime === 'transient' ? requestOf(parent) : undefined;
    },
  };
}

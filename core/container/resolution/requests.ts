import type { ServiceRequest } from '../bindings/dependency.js';
import { buildFailed } from '../planning/errors.js';
import type { ResolutionPath } from '../planning/plan.js';
import type { PredicateCheck } from '../planning/planner.js';

/** Asks `when` predicates about what the service at the end of the path wants. */
export function predicateCheckAt(path: ResolutionPath | undefined): PredicateCheck {
  return (binding, { key, name }) =>
    binding.conditions.every(({ accepts }) => {
      try {
        return accepts?.({ key, name, type: undefined, parent: requestAt(path) }) ?? true;
      } catch (error) {
        throw buildFailed(error, path, { key, name });
      }
    });
}

/** Whom the service at the end of the path is injected into, outside its own decorators. */
export function consumerOf(path: ResolutionPath | undefined): ServiceRequest | undefined {
  const isPart =
    path && (path.plan.consumer !== path.plan || path.parent?.plan.inner === path.plan);
  return isPart ? consumerOf(path.parent) : requestAt(path?.parent);
}

function requestAt(path: ResolutionPath | undefined): ServiceRequest | undefined {
  if (!path) return undefined;
  const { plan, parent } = path;
  // An alias is nobody's consumer.
  if (plan.consumer !== plan) return requestAt(parent);
  return {
    key: plan.binding.key,
    name: plan.name,
    type: plan.type,
    get parent() {
      return plan.lifetime === 'transient' ? requestAt(parent) : undefined;
    },
  };
}

import { place, type Placement } from '../../interception/aspect.js';
import type { AspectSource } from '../binding.js';
import { isKey, type Key } from '../key.js';
import { Pending } from '../pending.js';
import type { Plan } from '../plan.js';
import type { Weaver } from '../weaver.js';

export interface KnownAspects {
  readonly wide: Placement[];
  readonly own: Placement[];
  /** Keys whose aspects do not exist yet. Diagnostics build nothing, so they cannot be asked. */
  readonly unbuilt: Key[];
}

export function knownAspects(weaver: Weaver, plan: Plan): KnownAspects {
  const unbuilt: Key[] = [];
  const open = (source: AspectSource): Placement[] => {
    if (!isKey(source)) return [source];
    const step = weaver.planner.step(source, plan);
    const bound = step.kind === 'service' ? step.plan : undefined;
    const target = bound?.binding.target;
    const aspect = target?.kind === 'value' ? target.value : bound?.singleton?.value;
    if (aspect !== undefined && !(aspect instanceof Pending)) return place([aspect]);
    unbuilt.push(source);
    return [];
  };
  const wide = weaver.containerAspectsOf(plan).flatMap(open);
  return { wide, own: plan.binding.aspects.flatMap(open), unbuilt };
}

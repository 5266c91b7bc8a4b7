import { place, type Placement } from '../../interception/index.js';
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

/** What can be looked at without building anything: a value, or a finished singleton. */
export function existingService({ binding: { target }, singleton }: Plan): unknown {
  const service = target?.kind === 'value' ? target.value : singleton?.value;
  return service instanceof Pending ? undefined : service;
}

export function knownAspects(weaver: Weaver, plan: Plan): KnownAspects {
  const unbuilt: Key[] = [];
  const open = (source: AspectSource): Placement[] => {
    if (!isKey(source)) return [source];
    const step = weaver.planner.step(source, plan);
    const aspect = step.kind === 'service' ? existingService(step.plan) : undefined;
    if (aspect !== undefined) return place([aspect]);
    unbuilt.push(source);
    return [];
  };
  const wide = weaver.containerAspectsOf(plan).flatMap(open);
  return { wide, own: plan.binding.aspects.flatMap(open), unbuilt };
}

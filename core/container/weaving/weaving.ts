import { NONE } from '../bindings/argument.js';
import type { Binding } from '../bindings/binding.js';
import { edgesOf, type Edge } from '../planning/edges.js';
import type { Plan } from '../planning/plan.js';
import type { Planner } from '../planning/planner.js';
import { Exemptions } from './exemptions.js';
import { ServiceAspects } from './service-aspects.js';
import { WrappedServices } from './wrapped-services.js';

/** Works out which aspects each binding's services get. */
export class Weaving {
  readonly planner: Planner;
  readonly wrapped = new WrappedServices();

  constructor(planner: Planner) {
    this.planner = planner;
  }

  get exemptions(): Exemptions {
    return this.planner.registry.remember(Exemptions, () => new Exemptions(this.planner));
  }

  /** `undefined` when there are none. */
  aspectsOf(binding: Binding): ServiceAspects | undefined {
    const { registry } = this.planner;
    const offered = binding.makesService ? registry.aspects : NONE;
    if (offered.length + binding.aspects.length === 0) return undefined;
    return registry.remember(binding, () => {
      const onlyAimed = offered.length > 0 && this.exemptions.servesAspects(binding);
      const wide = onlyAimed
        ? offered.filter((entry) => this.exemptions.allows(entry, binding))
        : offered;
      if (wide.length + binding.aspects.length === 0) return undefined;
      return new ServiceAspects(binding, { wide, onlyAimed }, registry, this.wrapped);
    });
  }

  /** All that building the plan's service may use: its inputs, then the aspects that go by key. */
  edgesFrom(plan: Plan, args = plan.base.args): Edge[] {
    const { planner } = this;
    const edges = edgesOf(planner, planner.inputsOf(plan).steps, plan, args);
    const aspects = this.aspectsOf(plan.binding);
    for (const entry of aspects?.keys ?? NONE) {
      const need = aspects?.predictNeed(entry);
      if (need === 'never') continue;
      for (const edge of edgesOf(planner, [planner.step(entry.key, plan)], plan, args)) {
        edges.push(need === 'always' ? edge : { ...edge, via: [...edge.via, 'when'] });
      }
    }
    return edges;
  }
}

import { invalid } from '../../errors.js';
import { inheritedArguments, mergeArguments, NONE, type Arguments } from '../bindings/argument.js';
import { keyOf } from '../bindings/dependency.js';
import { keyName, type Key } from '../bindings/key.js';
import { noteLateUse } from '../planning/edges.js';
import { noScope } from '../planning/errors.js';
import type { LateStep, Plan, Step } from '../planning/plan.js';
import type { Compiled, Context, Resolve, Runtime } from './context.js';
import { resolveOne } from './dependencies.js';
import { KeyedMap } from './keyed-map.js';
import { predicateCheckAt } from './requests.js';

/**
 * What a late dependency keeps of the resolution that injected it. Without the consumer's own
 * parents, a long-lived holder keeps nothing of the request that first built it.
 */
interface Holder extends Pick<Context, 'args' | 'owner' | 'scope' | 'singleton'> {
  readonly plan: Plan | undefined;
}

/** Gives the function or map that a `lazy`, `factory`, `keyed` or `current` is injected as. */
export function compileLate(runtime: Runtime, late: LateStep): Resolve {
  const target = new LateTarget(runtime, late);
  return ({ stack, args, owner, scope, singleton }, depth) =>
    target.injectInto({ plan: stack[depth], args, owner, scope, singleton });
}

/** Resolves what is behind a late dependency, under the bindings of that moment. */
class LateTarget {
  readonly #runtime: Runtime;
  readonly #late: LateStep;
  readonly #compiled = new WeakMap<Step, Compiled>();
  #byName: { version: number; steps: Map<string, Step>; hasChoice: boolean } | undefined;

  constructor(runtime: Runtime, late: LateStep) {
    this.#runtime = runtime;
    this.#late = late;
  }

  injectInto(holder: Holder): unknown {
    const { dependency } = this.#late;
    switch (dependency.form) {
      case 'lazy': {
        let kept: [unknown] | undefined;
        return () => (kept ??= [this.#resolveToKeep(holder)])[0];
      }
      case 'keyed':
        return new KeyedMap(
          () => this.#stepsByName(dependency.key, holder),
          (step) => this.#resolveToKeep(holder, step),
        );
      case 'factory':
        return (...values: unknown[]) => {
          const args = mergeArguments(toArguments(dependency.argumentKeys, values), holder.args);
          // A singleton may call its factory without end, so the container keeps none of that.
          return this.#resolve({ ...holder, args }, holder.singleton ? undefined : holder.owner);
        };
      case 'current':
        return () => this.#resolveCurrent(keyOf(dependency) as Key, holder);
    }
  }

  #resolveToKeep(holder: Holder, step?: Step): unknown {
    const { lifecycle } = this.#runtime;
    if (!holder.singleton) return this.#resolve(holder, holder.owner, step);
    return lifecycle.ambient.runForSingleton(holder.singleton, () =>
      this.#resolve(holder, lifecycle.owner, step),
    );
  }

  #resolveCurrent(key: Key, { plan, owner, scope: ownScope }: Holder): unknown {
    const running = this.#runtime.lifecycle.ambient.read(keyName(key));
    const scope = running?.scope ?? ownScope;
    if (!scope) throw noScope(key, plan && { plan, parent: undefined });
    return this.#resolve(
      { plan, args: NONE, owner, scope, singleton: running?.singleton },
      undefined,
    );
  }

  #resolve(
    holder: Holder,
    keeper: Holder['owner'] | undefined,
    step = this.#runtime.planner.lateTarget(this.#late),
  ): unknown {
    const runtime = this.#runtime;
    const context = runtime.begin(holder.plan, holder.args, holder.scope, false, holder.singleton);
    runtime.lifecycle.assertNotClosed(context.owner);
    context.owner.hasLateDependencies = runtime.lifecycle.owner.hasLateDependencies = true;
    return runtime.run(this.#compiled.get(step) ?? this.#compile(step, holder), context, keeper);
  }

  #compile(step: Step, { plan }: Holder): Compiled {
    if (plan) noteLateUse(this.#runtime.planner, plan, [step]);
    const steps = [step];
    const compiled: Compiled = {
      resolve: (context, depth) => resolveOne(this.#runtime, steps, 0, context, depth),
      plan: step.kind === 'service' ? step.plan : undefined,
    };
    this.#compiled.set(step, compiled);
    return compiled;
  }

  #stepsByName(key: Key, { plan }: Holder): ReadonlyMap<string, Step> {
    const { planner } = this.#runtime;
    const { site } = this.#late;
    const { version } = planner.registry;
    if (this.#byName?.version !== version) {
      const steps = planner.byName(key, site);
      this.#byName = {
        version,
        steps,
        hasChoice: [...steps.values()].some(({ kind }) => kind === 'choice'),
      };
    }
    if (!this.#byName.hasChoice) return this.#byName.steps;
    return planner.byName(key, site, predicateCheckAt(plan && { plan, parent: undefined }));
  }
}

function toArguments(keys: readonly Key[], values: readonly unknown[]): Arguments {
  if (values.length >= keys.length) return inheritedArguments(keys, values);
  throw invalid(
    `This factory takes ${keys.map(keyName).join(', ')}, but got ${values.length} argument(s). ` +
      'Pass one value for each key.',
  );
}

import { invalid } from '../errors.js';
import { platform } from './ambient.js';
import { inherited, merge, NONE, type Arguments } from './argument.js';
import { keyOf } from './dependency.js';
import type { Engine } from './engine.js';
import { noScope } from './faults.js';
import { judgeAt, type Frame } from './frame.js';
import { keyName, type Key } from './key.js';
import { KeyedMap } from './keyed-map.js';
import { Owner } from './owner.js';
import type { LateStep, Step } from './plan.js';

/** Makes the function or map that a `lazy`, `factory`, `keyed` or `current` is injected as. */
export function makeLate(engine: Engine, late: LateStep, consumer: Frame): unknown {
  const { planner } = engine;
  const { need } = late;
  // Without its parents, a long-lived holder keeps nothing of the request that first built it.
  const holder: Frame = { ...consumer, parent: undefined, depth: 0, isAsync: false };
  // A singleton may call its factory without end, so the container keeps none of that.
  const singletonsKeeper = need.form === 'factory' ? undefined : engine.owner;
  const keeper = holder.singleton ? singletonsKeeper : holder.owner;

  const resolve = (step: Step, from = holder): unknown => {
    const owner = from.scope?.owner ?? new Owner('provisional');
    engine.assertNotClosed(owner);
    owner.hasLateDependencies = engine.owner.hasLateDependencies = true;
    return engine.resolve(step, { ...from, owner }, keeper);
  };

  switch (need.form) {
    case 'lazy': {
      let kept: [unknown] | undefined;
      return () => (kept ??= [resolve(planner.behind(late))])[0];
    }
    case 'factory':
      return (...values: unknown[]) => {
        const args = merge(argumentsFrom(need.argumentKeys, values), holder.args);
        return resolve(planner.behind(late), { ...holder, args });
      };
    case 'current':
      return () => {
        platform.ambient?.noteRead(engine, keyName(keyOf(need)));
        const scope = platform.ambient?.read(engine)?.scope ?? holder.scope;
        if (!scope) throw noScope(keyOf(need), holder);
        return resolve(planner.behind(late), {
          ...holder,
          scope,
          singleton: undefined,
          args: NONE,
        });
      };
    case 'keyed': {
      const judge = judgeAt(holder);
      return new KeyedMap(() => planner.judged(late, judge) as ReadonlyMap<string, Step>, resolve);
    }
  }
}

function argumentsFrom(keys: readonly Key[], values: readonly unknown[]): Arguments {
  if (values.length >= keys.length) return inherited(keys, values);
  throw invalid(
    `This factory takes ${keys.map(keyName).join(', ')}, but got ${values.length} argument(s). ` +
      'Pass one value for each key.',
  );
}

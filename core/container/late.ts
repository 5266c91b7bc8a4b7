import { invalid } from '../errors.js';
import { inherited, merge, NONE, type Arguments } from './argument.js';
import { keyOf } from './dependency.js';
import type { Engine } from './engine.js';
import { noScope } from './faults.js';
import { judgeAt, type Frame } from './frame.js';
import { keyName, type Key } from './key.js';
import { KeyedMap } from './keyed-map.js';
import { Owner } from './owner.js';
import type { LateStep, ListStep, Step } from './plan.js';

/** Makes the function or map that a `lazy`, `factory`, `keyed` or `current` is injected as. */
export function makeLate(engine: Engine, late: LateStep, consumer: Frame): unknown {
  const { planner } = engine;
  const { need } = late;
  // Without its parents, a long-lived holder keeps nothing of the request that first built it.
  const holder: Frame = {
    ...consumer,
    parent: undefined,
    depth: 0,
    isAsync: false,
    ...(consumer.owner.kind === 'caller' && callerOwned()),
  };

  const resolve = (step: Step, changes?: Partial<Frame>): unknown => {
    const frame = { ...holder, ...changes };
    engine.assertNotClosed(frame.owner);
    frame.owner.hasLateDependencies = engine.owner.hasLateDependencies = true;
    return engine.resolve(
      step,
      frame.owner.kind === 'caller' ? { ...frame, ...callerOwned() } : frame,
    );
  };

  switch (need.form) {
    case 'lazy': {
      let kept: [unknown] | undefined;
      return () => (kept ??= [resolve(planner.behind(late))])[0];
    }
    case 'factory':
      return (...values: unknown[]) => {
        const args = merge(argumentsFrom(need.argumentKeys, values), holder.args);
        // A singleton may call its factory without end, so the container keeps none of that.
        return resolve(planner.behind(late), { args, ...(holder.singleton && callerOwned()) });
      };
    case 'current':
      return () => {
        const scope = engine.ambientScope() ?? holder.scope;
        if (!scope) throw noScope(keyOf(need), holder);
        return resolve(planner.behind(late), {
          scope,
          owner: scope.owner,
          singleton: undefined,
          args: NONE,
        });
      };
    case 'keyed': {
      let planned: Step | undefined;
      let items: ListStep['items'];
      const currentItems = (): ReadonlyMap<string, Step> => {
        if (planned !== planner.behind(late)) {
          items = planner.judged(late, judgeAt(holder));
          planned = planner.behind(late);
        }
        return items as ReadonlyMap<string, Step>;
      };
      return new KeyedMap(currentItems, resolve);
    }
  }
}

function callerOwned(): Pick<Frame, 'owner'> {
  return { owner: new Owner('caller') };
}

function argumentsFrom(keys: readonly Key[], values: readonly unknown[]): Arguments {
  if (values.length >= keys.length) return inherited(keys, values);
  throw invalid(
    `This factory takes ${keys.map(keyName).join(', ')}, but got ${values.length} argument(s). ` +
      'Pass one value for each key.',
  );
}

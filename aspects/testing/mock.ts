import { HeddleError, intercept } from '../../core/index.js';
import { BOOLEAN, checkOptions, TEXT } from '../options/rules.js';
import { formatCall } from './format.js';
import { newState, register } from './spy-state.js';
import { RECORD_OPTIONS, spying, type RecordOptions } from './spy.js';

/** What `mock` takes. */
export interface MockOptions extends RecordOptions {
  /** Its name in records and messages, `'Mock'` by default. */
  readonly label?: string | undefined;
  /** Makes a call that no stub matches throw. Otherwise it returns `undefined`. */
  readonly strict?: boolean | undefined;
}

/** Names that `await`, serialisers, printers and matchers try on any object that they are given. */
const PROBED = new Set(['then', 'toJSON', 'asymmetricMatch', '$$typeof', 'nodeType', '__esModule']);

/** A spy with no target: any method exists, and is recorded. It is never thenable. */
export function mock<Service extends object>(options: MockOptions = {}): Service {
  checkOptions('mock', options, { ...RECORD_OPTIONS, label: TEXT, strict: BOOLEAN });
  const { label = 'Mock', strict } = options;
  const methods = new Map<string, unknown>();
  const unstubbed = (name: string, args: readonly unknown[]): undefined => {
    if (!strict) return undefined;
    const call = formatCall(`${label}.${name}`, args);
    throw new HeddleError(
      'NOT_STUBBED',
      `${call} has no stub. Add stub(mock, ${JSON.stringify(name)}).returns(…).`,
    );
  };

  // A class of its own names it in print, and keeps it from being deeply equal to other mocks.
  const Mocked = Object.defineProperty(class {}, 'name', { value: options.label ?? '' });
  const target = new Proxy(new Mocked(), {
    get(fields, name, receiver): unknown {
      if (typeof name === 'symbol' || name in fields || PROBED.has(name) || name.startsWith('@@')) {
        return Reflect.get(fields, name, receiver);
      }
      if (!methods.has(name)) methods.set(name, (...args: unknown[]) => unstubbed(name, args));
      return methods.get(name);
    },
  });
  const state = newState();
  // It is registered under its target, so it is still found when a container has wrapped it.
  register(target, state);
  return intercept(target, [spying(state, options)], { label }) as Service;
}

import { nameOf } from '../../errors.js';
import { withProperties } from './extra-properties.js';
import type { Method } from './functions.js';
import { copyMetadata } from './metadata.js';
import { isLanguagePrototype } from './objects.js';
import { prototypeWithAnswer } from './originals.js';

/**
 * Makes `run` pass for the original: its name, arity, properties, metadata and `new`. It comes as
 * a method, since a method has its own `this` and is no constructor.
 */
export function disguise(
  original: Method,
  { run }: { readonly run: Method },
  properties?: object,
): Method {
  const shown = withProperties(original, properties);
  return copyMetadata(
    original,
    isPlain(original) ? imitate(shown, run) : proxy(original, shown, run),
  );
}

/** Slower to make than a Proxy, and faster to call. */
function imitate(original: Method, run: Method): Method {
  Object.setPrototypeOf(run, original);
  Object.defineProperty(run, 'name', { value: original.name });
  return Object.defineProperty(run, 'length', { value: original.length });
}

function proxy(method: Method, shown: Method, run: Method): Method {
  const wrapper: Method = new Proxy(shown, {
    apply: (_, receiver, args: unknown[]) => run.apply(receiver, args),
    getPrototypeOf: () => prototypeWithAnswer(method, { proxy: wrapper, method }),
  });
  return wrapper;
}

/** Whether it has no members, and cannot be constructed as a `function` or a bound class can. */
function isPlain(fn: object): boolean {
  if (Reflect.ownKeys(fn).some((key) => key !== 'name' && key !== 'length')) return false;
  if (nameOf(fn).startsWith('bound ')) return false;
  const parent = Reflect.getPrototypeOf(fn);
  // Async functions have a prototype of their own, known by its tag.
  return (
    !parent ||
    isLanguagePrototype(parent) ||
    Object.hasOwn(parent, Symbol.toStringTag) ||
    isPlain(parent)
  );
}

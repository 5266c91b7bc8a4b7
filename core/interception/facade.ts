import type { Method } from './call.js';
import { construct, disguise } from './disguise.js';
import type { Loom } from './loom.js';
import {
  findMember,
  isAsyncFunction,
  isClass,
  isInterceptableName,
  isLanguagePrototype,
} from './members.js';
import { runThrough, type Pipeline } from './pipeline.js';

/** Decides what a proxy shows in place of each of its target's functions, and remembers it. */
export class Facade {
  /** Set as soon as the Proxy exists, which needs this object first. */
  proxy!: object;
  protected readonly target: object;
  /** The target without any proxy: it differs when a proxy is wrapped again. */
  protected readonly service: object;
  protected readonly loom: Loom;
  readonly #shown = new Map<PropertyKey, { readonly actual: unknown; readonly shown: unknown }>();
  #actuals: WeakMap<object, Method> | undefined;

  constructor(target: object, service: object, loom: Loom) {
    this.target = target;
    this.service = service;
    this.loom = loom;
  }

  protected show(key: PropertyKey, actual: unknown): unknown {
    if (typeof actual !== 'function' && actual !== this.target) return actual;
    const known = this.#shown.get(key);
    if (known !== undefined && known.actual === actual) return known.shown;
    return this.pin(key, actual, this.#choose(key, actual));
  }

  protected pin(key: PropertyKey, actual: unknown, shown: unknown): unknown {
    this.#shown.set(key, { actual, shown });
    return shown;
  }

  /** A wrapper that is written back goes in as the method that it stood for. */
  protected reveal(shown: unknown): unknown {
    return (typeof shown === 'function' && this.#actuals?.get(shown)) || shown;
  }

  /** Runs the method on the target, and gives the proxy where the method gives the target. */
  protected wrap(method: Method, pipeline: Pipeline | undefined): Method {
    const { proxy, target, service } = this;
    const isAsync = isAsyncFunction(method);
    const toProxy = (value: unknown): unknown => (value === target ? proxy : value);

    return function (...args) {
      if (new.target) return construct(method, args, new.target);
      const receiver = this === proxy ? target : this;
      const result = runThrough(pipeline, service, method, receiver, args);
      return isAsync && isBarePromise(result) ? result.then(toProxy) : toProxy(result);
    };
  }

  #choose(key: PropertyKey, actual: unknown): unknown {
    if (actual === this.target) return this.proxy;
    if (key === 'constructor' || key === 'prototype' || isClass(actual)) return actual;

    const method = actual as Method;
    const holder = findMember(this.target, key)?.holder;
    const isGiven = holder !== undefined && isLanguagePrototype(holder);
    // `call`, `bind` and the like must see the proxy. Only `toString` needs the real thing.
    if (isGiven && (key !== 'toString' || typeof this.target !== 'function')) return method;

    const isIntercepted = !isGiven && isInterceptableName(key);
    const pipeline = isIntercepted ? this.loom.forMethod(key, method) : undefined;
    const wrapper = disguise(this.wrap(method, pipeline), method);
    (this.#actuals ??= new WeakMap()).set(wrapper, method);
    return wrapper;
  }
}

/** Anything else came from an interceptor, and `then` could change it or set it off. */
function isBarePromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise && value.constructor === Promise;
}

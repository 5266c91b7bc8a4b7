import type { Method } from './call.js';
import { disguise } from './disguise.js';
import type { Loom } from './loom.js';
import {
  findMember,
  isAsyncFunction,
  isClass,
  isInterceptableName,
  isLanguagePrototype,
} from './members.js';
import { runThrough, type Pipeline } from './pipeline.js';

interface StandIn {
  readonly key: PropertyKey;
  readonly actual: unknown;
  readonly shown: unknown;
}

/** Decides what a proxy shows in place of each of its target's functions, and remembers it. */
export class Facade {
  /** Set as soon as the Proxy exists, which needs this object first. */
  proxy: object | undefined = undefined;
  protected readonly target: object;
  /** The target without any proxy: it differs when a proxy is wrapped again. */
  protected readonly service: object;
  protected readonly loom: Loom;
  private latest: StandIn | undefined = undefined;
  private readonly standIns = new Map<PropertyKey, StandIn>();
  /** Wrappers of methods that were replaced. A test that patches a method puts its wrapper back. */
  private retired: WeakMap<object, unknown> | undefined = undefined;

  constructor(target: object, service: object, loom: Loom) {
    this.target = target;
    this.service = service;
    this.loom = loom;
  }

  protected show(key: PropertyKey, actual: unknown): unknown {
    const { latest } = this;
    if (latest !== undefined && latest.actual === actual && latest.key === key) return latest.shown;
    if (typeof actual !== 'function' && actual !== this.target) return actual;
    const known = this.standIns.get(key);
    if (known === undefined || known.actual !== actual) {
      return this.pin(key, actual, this.choose(key, actual));
    }
    this.latest = known;
    return known.shown;
  }

  protected pin(key: PropertyKey, actual: unknown, shown: unknown): unknown {
    const old = this.standIns.get(key);
    if (typeof old?.shown === 'function') {
      (this.retired ??= new WeakMap()).set(old.shown, old.actual);
    }
    this.standIns.set(key, (this.latest = { key, actual, shown }));
    return shown;
  }

  /** A wrapper that is written back goes in as the method that it stood for. */
  protected reveal(value: unknown): unknown {
    if (typeof value !== 'function') return value;
    for (const { actual, shown } of this.standIns.values()) if (shown === value) return actual;
    return this.retired?.get(value) ?? value;
  }

  /** Runs the method on the target, and gives the proxy where the method gives the target. */
  protected wrap(method: Method, pipeline: Pipeline | undefined): { run: Method } {
    const { proxy, target, service } = this;
    const isAsync = isAsyncFunction(method);
    const toProxy = (value: unknown): unknown => (value === target ? proxy : value);
    return {
      run(...args) {
        const result = runThrough(pipeline, service, method, this === proxy ? target : this, args);
        if (isAsync && isNativePromise(result)) return result.then(toProxy);
        return result === target ? proxy : result;
      },
    };
  }

  private choose(key: PropertyKey, actual: unknown): unknown {
    if (actual === this.target) return this.proxy;
    if (key === 'constructor' || key === 'prototype' || isClass(actual)) return actual;

    const method = actual as Method;
    const holder = findMember(this.target, key)?.holder;
    const isGiven = holder !== undefined && isLanguagePrototype(holder);
    // `call`, `bind` and the like must see the proxy. Only `toString` needs the real thing.
    if (isGiven && (key !== 'toString' || typeof this.target !== 'function')) return method;

    const isIntercepted = !isGiven && isInterceptableName(key);
    return disguise(
      method,
      this.wrap(method, isIntercepted ? this.loom.forMethod(key, method) : undefined),
    );
  }
}

/** Anything else came from an interceptor, and `then` could change it or set it off. */
function isNativePromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise && value.constructor === Promise;
}

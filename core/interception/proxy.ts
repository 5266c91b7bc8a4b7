import type { Method } from './call.js';
import { Facade } from './facade.js';
import type { Loom } from './loom.js';
import {
  findMember,
  isInterceptableName,
  isLanguagePrototype,
  type Descriptor,
} from './members.js';
import { runThrough, type Pipeline } from './pipeline.js';
import { createProxy, dropDeleted, lock, mirror, originalOf } from './shadow.js';

type Key = string | symbol;

/** The service inside any number of Heddle's proxies. Anything else comes back as it is. */
export function unwrap<T>(service: T): T {
  return (originalOf(service) as T | undefined) ?? service;
}

export function weaveProxy<T extends object>(target: T, loom: Loom, accessors: boolean): T {
  const service = unwrap(target);
  const traps = new (accessors ? AccessorTraps : Traps)(target, service, loom);
  traps.proxy = createProxy(service, traps);
  return traps.proxy as T;
}

/** Sends every operation to the target, with the target in the place of the proxy. */
class Traps extends Facade implements ProxyHandler<object> {
  private ownCall?: Method;

  get(_shadow: object, key: Key, receiver: unknown): unknown {
    // A plain read is much faster than `Reflect.get`, which only heirs of the proxy need.
    const value: unknown =
      receiver === this.proxy
        ? (this.target as Record<Key, unknown>)[key]
        : Reflect.get(this.target, key, receiver);
    return this.show(key, value);
  }

  set(shadow: object, key: Key, value: unknown, receiver: unknown): boolean {
    const isSet = Reflect.set(this.target, key, this.reveal(value), this.actual(receiver));
    if (!Reflect.isExtensible(shadow)) this.getOwnPropertyDescriptor(shadow, key);
    return isSet;
  }

  has(shadow: object, key: Key): boolean {
    const isThere = Reflect.has(this.target, key);
    if (!isThere) mirror(shadow, key, undefined);
    return isThere;
  }

  deleteProperty(shadow: object, key: Key): boolean {
    return Reflect.deleteProperty(this.target, key) && Reflect.deleteProperty(shadow, key);
  }

  ownKeys(shadow: object): Key[] {
    if (!Reflect.isExtensible(shadow)) dropDeleted(shadow, this.target);
    return Reflect.ownKeys(this.target);
  }

  getOwnPropertyDescriptor(shadow: object, key: Key): PropertyDescriptor | undefined {
    const descriptor = this.report(key);
    // V8 forgets that elements were sealed when one is redefined, but holds a Proxy to its word.
    if (descriptor && Reflect.getOwnPropertyDescriptor(shadow, key)?.configurable === false) {
      descriptor.configurable = false;
    }
    mirror(shadow, key, descriptor);
    return descriptor;
  }

  defineProperty(shadow: object, key: Key, given: PropertyDescriptor): boolean {
    const actual = this.reveal(given.value);
    const hasValue = 'value' in given;
    const descriptor = hasValue ? { ...given, value: actual } : given;
    if (!Reflect.defineProperty(this.target, key, descriptor)) return false;

    // The engine holds a Proxy to the very value that was defined as fixed for good.
    const defined = Reflect.getOwnPropertyDescriptor(this.target, key);
    if (hasValue && !defined?.configurable && !defined?.writable) {
      this.pin(key, actual, given.value);
    }
    mirror(shadow, key, this.report(key));
    return true;
  }

  getPrototypeOf(): object | null {
    return Reflect.getPrototypeOf(this.target);
  }

  setPrototypeOf(_shadow: object, prototype: object | null): boolean {
    return Reflect.setPrototypeOf(this.target, prototype);
  }

  isExtensible(shadow: object): boolean {
    // Newer engines ask while the proxy is being given its hidden field.
    if (!this.proxy || Reflect.isExtensible(this.target)) return true;
    lock(shadow, this.target, (key) => this.report(key));
    return false;
  }

  preventExtensions(shadow: object): boolean {
    return Reflect.preventExtensions(this.target) && !this.isExtensible(shadow);
  }

  apply(_shadow: object, receiver: unknown, args: unknown[]): unknown {
    const callable = this.target as Method;
    this.ownCall ??= this.wrap(callable, this.loom.forMethod('call', callable)).run;
    return Reflect.apply(this.ownCall, receiver, args);
  }

  construct(_shadow: object, args: unknown[], newTarget: object): object {
    return Reflect.construct(
      this.target as Method,
      args,
      this.actual(newTarget) as Method,
    ) as object;
  }

  protected actual(receiver: unknown): unknown {
    return receiver === this.proxy ? this.target : receiver;
  }

  private report(key: Key): Descriptor | undefined {
    const descriptor: Descriptor | undefined = Reflect.getOwnPropertyDescriptor(this.target, key);
    if (descriptor && 'value' in descriptor) descriptor.value = this.show(key, descriptor.value);
    return descriptor;
  }
}

/** Kept apart because it looks each member up on every read, which plain proxies need not pay. */
class AccessorTraps extends Traps {
  override get(shadow: object, key: Key, receiver: unknown): unknown {
    const pipeline = this.#pipeline(key, 'get');
    if (!pipeline) return super.get(shadow, key, receiver);
    const read = (): unknown => Reflect.get(this.target, key, this.actual(receiver));
    return this.show(key, runThrough(pipeline, this.service, read, this.actual(receiver), []));
  }

  override set(shadow: object, key: Key, value: unknown, receiver: unknown): boolean {
    const pipeline = this.#pipeline(key, 'set');
    if (!pipeline) return super.set(shadow, key, value, receiver);
    const write = (written: unknown): void => void super.set(shadow, key, written, receiver);
    runThrough(pipeline, this.service, write, this.actual(receiver), [value]);
    return true;
  }

  #pipeline(key: Key, kind: 'get' | 'set'): Pipeline | undefined {
    if (!isInterceptableName(key)) return undefined;
    const member = findMember(this.target, key);
    if (!member?.descriptor[kind] || isLanguagePrototype(member.holder)) return undefined;
    return this.loom.forAccessor(key, kind);
  }
}

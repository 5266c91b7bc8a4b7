import { Invocation } from '../call.js';
import type { Pipeline } from '../pipeline.js';
import { isExtraProperty } from '../reflection/extra-properties.js';
import type { Method } from '../reflection/functions.js';
import { findMember, isInterceptableName, type Descriptor } from '../reflection/members.js';
import { isLanguagePrototype, isObject } from '../reflection/objects.js';
import { prototypeWithAnswer, unwrap } from '../reflection/originals.js';
import type { Weaver } from '../weaver.js';
import { wrapMethod, type Wrapped } from './method-wrapper.js';
import { isNestedService } from './nested.js';
import { createShadow, dropDeleted, lock, mirror } from './shadow.js';
import { StandIns } from './stand-ins.js';

type Key = string | symbol;

export function createProxy(target: object, weaver: Weaver): object {
  const traps = createTraps(target, weaver, undefined);
  if (typeof target === 'function') {
    traps.ownProperties = weaver.propertiesOfOwnCall(target as Method);
  }
  return traps.proxy;
}

function createTraps(target: object, weaver: Weaver, holder: Traps | undefined): Traps {
  return weaver.options.accessors
    ? new AccessorTraps(target, weaver, holder)
    : new Traps(target, weaver, holder);
}

/** Sends every operation to the target, with the target in the place of the proxy. */
class Traps extends StandIns implements ProxyHandler<object>, Wrapped {
  readonly target: object;
  readonly service: object;
  readonly proxy: object;
  readonly weaver: Weaver;
  /** Under `nested`, the traps of the object that this one was read from. */
  private readonly holder: Traps | undefined;
  /** What a call of the proxy itself runs. */
  private ownCall: Method | undefined = undefined;
  /** What an aspect shows on that call's wrapper, which is the proxy itself. */
  ownProperties: object | undefined = undefined;

  constructor(target: object, weaver: Weaver, holder: Traps | undefined) {
    super();
    // The engine looks the trap up on every read, and finds an own property sooner.
    // oxlint-disable-next-line no-self-assign, typescript/unbound-method
    this.get = this.get;
    this.target = target;
    this.service = unwrap(target);
    this.weaver = weaver;
    this.holder = holder;
    this.proxy = new Proxy(createShadow(this.service), this);
  }

  get(_shadow: object, key: Key, receiver: unknown): unknown {
    const { ownProperties } = this;
    if (ownProperties !== undefined && isExtraProperty(ownProperties, this.target, key)) {
      return Reflect.get(ownProperties, key);
    }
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
    if (this.ownProperties !== undefined && Object.hasOwn(this.ownProperties, key)) return true;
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
      this.remember(key, actual, given.value);
    }
    mirror(shadow, key, this.report(key));
    return true;
  }

  getPrototypeOf(): object | null {
    return prototypeWithAnswer(this.target, this);
  }

  setPrototypeOf(_shadow: object, prototype: object | null): boolean {
    return Reflect.setPrototypeOf(this.target, prototype);
  }

  isExtensible(shadow: object): boolean {
    if (Reflect.isExtensible(this.target)) return true;
    lock(shadow, this.target, (key) => this.report(key));
    return false;
  }

  preventExtensions(shadow: object): boolean {
    return Reflect.preventExtensions(this.target) && !this.isExtensible(shadow);
  }

  apply(_shadow: object, receiver: unknown, args: unknown[]): unknown {
    this.ownCall ??= wrapMethod(this, 'call', this.weaver.weaveOwnCall(this.target as Method));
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

  protected override reveal(value: unknown): unknown {
    return typeof value === 'function' || this.weaver.options.nested ? super.reveal(value) : value;
  }

  /** What the proxy gives for a value that was read from the target. */
  protected show(key: Key, actual: unknown): unknown {
    const mayDiffer =
      typeof actual === 'function' ||
      actual === this.target ||
      (this.weaver.options.nested && isObject(actual));
    if (!mayDiffer) return actual;
    const known = this.find(key);
    if (known !== undefined && known.actual === actual) return known.shown;
    return this.remember(key, actual, this.createStandIn(key, actual));
  }

  private createStandIn(key: Key, actual: object): unknown {
    const { weaver } = this;
    const ancestor = this.proxyOf(actual);
    if (ancestor) return ancestor;

    let wrapper: Method | undefined;
    let properties: object | undefined;
    if (typeof actual === 'function') {
      const woven = weaver.weaveMember(this.target, key, actual as Method);
      if (!woven.needsWrapper) return actual;
      wrapper = wrapMethod(this, key, woven);
      properties = woven.pipeline?.properties;
    }
    const { nested } = weaver.options;
    const mayNest =
      nested && isInterceptableName(key) && key !== '__proto__' && key !== 'prototype';
    if (!mayNest || !isNestedService(nested, weaver.pathOf(key), actual)) return wrapper ?? actual;

    const inner = createTraps(actual, weaver.forNested(key, actual), this);
    // A function that has methods is also a method of its holder.
    inner.ownCall = wrapper;
    inner.ownProperties = properties;
    return inner.proxy;
  }

  /** A member that leads back to the target, or to what holds it, gives the proxy made for that. */
  private proxyOf(value: object): object | undefined {
    return value === this.target ? this.proxy : this.holder?.proxyOf(value);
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
    return this.show(key, this.#run(pipeline, read, receiver, []));
  }

  override set(shadow: object, key: Key, value: unknown, receiver: unknown): boolean {
    const pipeline = this.#pipeline(key, 'set');
    if (!pipeline) return super.set(shadow, key, value, receiver);
    const write = (written: unknown): void => void super.set(shadow, key, written, receiver);
    this.#run(pipeline, write, receiver, [value]);
    return true;
  }

  #run(pipeline: Pipeline, access: Method, receiver: unknown, args: unknown[]): unknown {
    const { joinPoint, first, next } = pipeline;
    return first(
      new Invocation(joinPoint, this.service, args, access, this.actual(receiver)),
      next,
    );
  }

  #pipeline(key: Key, kind: 'get' | 'set'): Pipeline | undefined {
    if (!isInterceptableName(key)) return undefined;
    const member = findMember(this.target, key);
    if (!member?.descriptor[kind] || isLanguagePrototype(member.holder)) return undefined;
    return this.weaver.forAccessor(key, kind);
  }
}

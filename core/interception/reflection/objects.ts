export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

/** The object itself, then what it inherits from. */
export function prototypeChain(start: object | null): object[] {
  const chain: object[] = [];
  for (let link = start; link !== null; link = Reflect.getPrototypeOf(link)) chain.push(link);
  return chain;
}

/** Knows `Object.prototype` and `Function.prototype` by shape, since every realm has its own. */
export function isLanguagePrototype(holder: object): boolean {
  return typeof holder === 'function'
    ? Object.hasOwn(holder, Symbol.hasInstance) && Object.hasOwn(holder, 'apply')
    : Reflect.getPrototypeOf(holder) === null && Object.hasOwn(holder, 'isPrototypeOf');
}

/** The name that the language gives to the object's kind, in any realm: `Date`, `Map`, `Object`. */
export function tagOf(value: object): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** A promise of any realm, or an instance of a subclass. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return isObject(value) && prototypeChain(Reflect.getPrototypeOf(value)).some(isPromisePrototype);
}

/** A promise of any realm, but of no subclass, whose `then` could have effects of its own. */
export function isPlainPromise(value: unknown): value is Promise<unknown> {
  return isObject(value) && isPromisePrototype(Reflect.getPrototypeOf(value));
}

/** A query builder may carry the tag `Promise` too, but its class has another name. */
function isPromisePrototype(prototype: object | null): boolean {
  if (prototype === Promise.prototype) return true;
  return (
    !!prototype &&
    Object.hasOwn(prototype, Symbol.toStringTag) &&
    prototype.constructor?.name === 'Promise'
  );
}

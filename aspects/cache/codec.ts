import { invalid } from '../options/rules.js';

/** JSON in which every array starts with a tag, so that no value can pass for another type. */
export type Encoded = string | number | boolean | null | readonly Encoded[];

interface Mode {
  /** For keys: fields are sorted, so that their order makes no difference. */
  readonly isKey: boolean;
  /** Names what has no value of its own, such as a function. Without it, that is an error. */
  readonly identify?: (thing: object | symbol) => Encoded;
}

const MOST_PARTS = 1_000_000;

export function encode(root: unknown, { isKey, identify }: Mode): Encoded {
  const path: object[] = [];
  let parts = 0;
  let isInsideInstance = false;

  const opaque = (thing: object | symbol): Encoded => {
    if (!identify) {
      const kind =
        typeof thing === 'object' ? 'an instance of a class, or a cycle' : `a ${typeof thing}`;
      throw invalid(`It holds ${kind}, which means nothing to another process.`);
    }
    const identity = identify(thing);
    if (typeof thing !== 'object' || isInsideInstance) return ['identity', identity];
    // Private state rules out comparing by value, and visible fields tell when it has changed.
    isInsideInstance = true;
    const fields = fieldsOf(
      thing,
      (key): unknown => Object.getOwnPropertyDescriptor(thing, key)?.value,
    );
    isInsideInstance = false;
    return ['identity', identity, ...fields];
  };
  const fieldsOf = (object: object, read: (key: string | symbol) => unknown): Encoded[] => {
    const keys = Reflect.ownKeys(object);
    if (!identify && keys.some((key) => isHidden(object, key))) {
      throw invalid('It holds a field that is not enumerable.');
    }
    if (isKey) keys.sort((a, b) => (String(a) < String(b) ? -1 : 1));
    return keys.flatMap((key) => [visit(key), visit(read(key))]);
  };
  const contents = (object: object): Encoded => {
    const prototype: unknown = Object.getPrototypeOf(object);
    if (prototype === Object.prototype || prototype === null) {
      return [
        prototype ? 'Object' : 'Dictionary',
        ...fieldsOf(object, (key) => Reflect.get(object, key)),
      ];
    }
    if (prototype === Array.prototype) {
      const array = object as unknown[];
      const isDense = Object.keys(array).length === array.length;
      return isDense
        ? ['Array', ...array.map(visit)]
        : ['SparseArray', ...fieldsOf(array, (key) => Reflect.get(array, key))];
    }
    if (prototype === Map.prototype) {
      return ['Map', ...[...(object as Map<unknown, unknown>)].flat().map(visit)];
    }
    if (prototype === Set.prototype) return ['Set', ...[...(object as Set<unknown>)].map(visit)];
    if (object instanceof Date && prototype === Date.prototype) {
      return ['Date', visit(object.getTime())];
    }
    if (object instanceof RegExp) return ['RegExp', object.source, object.flags];
    if (object instanceof URL) return ['URL', object.href];
    if (object instanceof URLSearchParams) return ['URLSearchParams', object.toString()];
    if (isKey && object instanceof Headers) return ['Headers', ...[...object].flat()];
    if (object instanceof ArrayBuffer) {
      return ['bytes', 'ArrayBuffer', toBase64(new Uint8Array(object))];
    }
    if (!ArrayBuffer.isView(object) || !isGlobal(object.constructor)) return opaque(object);
    const bytes = new Uint8Array(object.buffer, object.byteOffset, object.byteLength);
    return ['bytes', object.constructor.name, toBase64(bytes)];
  };
  const visit = (value: unknown): Encoded => {
    if (++parts > MOST_PARTS) throw invalid(`It has more than ${MOST_PARTS} parts.`);
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value === undefined) return ['undefined'];
    if (typeof value === 'bigint') return ['bigint', value.toString()];
    if (typeof value === 'number') {
      if (Object.is(value, -0)) return ['number', '-0'];
      return Number.isFinite(value) ? value : ['number', String(value)];
    }
    if (typeof value !== 'object') return opaque(value);
    if (path.includes(value)) return identify ? ['cycle', path.indexOf(value)] : opaque(value);
    path.push(value);
    const encoded = contents(value);
    path.pop();
    return encoded;
  };
  return visit(root);
}

export function decode(encoded: Encoded): unknown {
  if (typeof encoded !== 'object' || encoded === null) return encoded;
  const [tag, ...rest] = encoded;
  const parts = rest.map(decode);
  const [first = '', second = ''] = parts as string[];
  switch (tag) {
    case 'undefined':
      return undefined;
    case 'number':
      return Number(first);
    case 'bigint':
      return BigInt(first);
    case 'Array':
      return parts;
    case 'SparseArray':
      return Object.assign([], Object.fromEntries(pairs(parts)));
    case 'Object':
      return Object.fromEntries(pairs(parts));
    case 'Dictionary':
      return Object.setPrototypeOf(Object.fromEntries(pairs(parts)), null);
    case 'Map':
      return new Map(pairs(parts));
    case 'Set':
      return new Set(parts);
    case 'Date':
      return new Date(first);
    case 'RegExp':
      return new RegExp(first, second);
    case 'URL':
      return new URL(first);
    case 'URLSearchParams':
      return new URLSearchParams(first);
    case 'bytes':
      return fromBase64(first, second);
    default:
      throw invalid(`The entry has the unknown tag ${JSON.stringify(tag)}.`);
  }
}

function pairs(parts: readonly unknown[]): [string, unknown][] {
  return Array.from({ length: parts.length / 2 }, (_, at) => [
    parts[2 * at] as string,
    parts[2 * at + 1],
  ]);
}

function isHidden(object: object, key: PropertyKey): boolean {
  return (
    !Object.prototype.propertyIsEnumerable.call(object, key) &&
    !(key === 'length' && Array.isArray(object))
  );
}

function isGlobal(type: { name: string }): boolean {
  return Reflect.get(globalThis, type.name) === type;
}

function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

function fromBase64(typeName: string, text: string): unknown {
  const { buffer } = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  if (typeName === 'ArrayBuffer') return buffer;
  if (typeName === 'Buffer') return Buffer.from(buffer);
  // The name comes from the store, so it may pick a view and no other global.
  if (!/^(?:(?:Big)?(?:Int|Uint|Float)\d+(?:Clamped)?Array|DataView)$/.test(typeName)) {
    throw invalid(`The entry has the unknown type ${JSON.stringify(typeName)}.`);
  }
  const View = Reflect.get(globalThis, typeName) as new (buffer: ArrayBuffer) => unknown;
  return new View(buffer);
}

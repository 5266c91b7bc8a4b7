import { unwrap } from '../../core/index.js';
import { isObject } from '../values/kinds.js';
import { oneLine } from '../reporting/text.js';
import { REDACTED, type Secrets } from './secrets.js';
import { classOf, describePrimitive, summarise } from './summary.js';

/** The one budget for the values in a log entry. `characters` is about their length as JSON. */
const BUDGET = { depth: 6, breadth: 30, stringLength: 500, stackFrames: 10, characters: 8000 };

const CUT = '[…]';

type Entry = readonly [key: unknown, value: unknown];

/**
 * Copies values into plain, bounded, redacted data for one log entry. It runs no `toJSON` and no
 * getter but an error's standard ones, and reads no iterator or stream.
 */
export class Snapshot {
  readonly #secrets: Secrets;
  readonly #path: object[] = [];
  #charactersLeft = BUDGET.characters;

  constructor(secrets: Secrets) {
    this.#secrets = secrets;
  }

  of(value: unknown): unknown {
    if (this.#charactersLeft <= 0) return CUT;
    if (typeof value === 'object' && value !== null) return this.#object(unwrap(value));
    if (typeof value === 'string') return this.#text(value);
    const isJson =
      typeof value === 'boolean' || value === null || value === undefined || Number.isFinite(value);
    if (!isJson) return this.#text(describePrimitive(value));
    this.#charactersLeft -= String(value).length + 1;
    return value;
  }

  /** Arguments are not a list of names and values, and each starts at the full depth. */
  ofArguments(args: readonly unknown[], secretPositions: readonly number[]): unknown[] {
    const copy = (arg: unknown, position: number): unknown =>
      secretPositions.includes(position) ? REDACTED : this.of(arg);
    return this.#take(args, args.length, copy, (note) => note);
  }

  #object(object: object): unknown {
    if (this.#path.includes(object)) return this.#text('[circular]');
    this.#charactersLeft -= 3;
    this.#path.push(object);
    try {
      const summary = summarise(object);
      if (summary !== undefined) return this.#text(summary);
      return this.#path.length > BUDGET.depth
        ? this.#text(`[${classOf(object)}]`)
        : this.#contents(object);
    } catch {
      return this.#text('[unreadable]');
    } finally {
      this.#path.pop();
    }
  }

  #contents(object: object): unknown {
    if (Array.isArray(object)) return this.#list(valuesOf(object), object.length);
    if (object instanceof Set) return this.#list(Set.prototype.values.call(object), object.size);
    if (object instanceof Map) return this.#map(Map.prototype.entries.call(object), object.size);
    if (
      object instanceof URLSearchParams ||
      isTagged(object, 'Headers') ||
      isTagged(object, 'FormData')
    ) {
      const entries = [...(object as Iterable<Entry>)];
      return this.#map(entries, entries.length);
    }
    const keys = Object.keys(object);
    // Listing the keys of a huge object takes time, which the budget must bound as well.
    this.#charactersLeft -= keys.length / BUDGET.breadth;
    if (object instanceof Error || isTagged(object, 'Error')) return this.#error(object, keys);
    const hasSecretValue = ['name', 'key'].some((field) => this.#isSecretName(peek(object, field)));
    return this.#map(fieldsOf(object, keys), keys.length, hasSecretValue);
  }

  #error(object: object, keys: readonly string[]): object {
    const { name, message, stack } = object as Error;
    const frames = typeof stack === 'string' ? stackFrames(stack, message) : [];
    const hidden = ['cause', 'errors'].filter((key) => Object.hasOwn(object, key));
    const extras = [...new Set([...hidden, ...keys])].filter(
      (key) => !['name', 'message', 'stack'].includes(key),
    );
    const entries = [
      ['name', name],
      ['message', message],
      ['stack', frames],
      ...fieldsOf(object, extras.slice(0, BUDGET.breadth)),
    ] as const;
    return this.#map(entries, extras.length + 3);
  }

  #list(items: Iterable<unknown>, size: number): unknown[] {
    // Header lists and entry pairs have a name, then its value.
    let isSecret = false;
    const copy = (item: unknown): unknown => {
      const copied = isSecret ? this.#text(REDACTED) : this.of(item);
      isSecret = this.#isSecretName(item);
      return copied;
    };
    return this.#take(items, size, copy, (note) => note);
  }

  #isSecretName(name: unknown): boolean {
    return (
      typeof name === 'string' && /^[\w-]{1,64}$/.test(name) && this.#secrets.isSecretKey(name)
    );
  }

  #map(entries: Iterable<Entry>, size: number, hasSecretValue = false): object {
    const copy = ([key, value]: Entry, index: number): [string, unknown] => {
      const name = isObject(key)
        ? `[${classOf(key)} ${index}]`
        : typeof key === 'string'
          ? key
          : describePrimitive(key);
      const isSecret = this.#secrets.isSecretKey(name) || (name === 'value' && hasSecretValue);
      return [this.#text(name), isSecret ? this.#text(REDACTED) : this.of(value)];
    };
    return Object.fromEntries(
      this.#take(entries, size, copy, (note): [string, unknown] => ['…', note]),
    );
  }

  #take<Item, Copy>(
    items: Iterable<Item>,
    size: number,
    copy: (item: Item, index: number) => Copy,
    toRemark: (note: string) => Copy,
  ): Copy[] {
    const copies: Copy[] = [];
    for (const item of items) {
      if (copies.length >= BUDGET.breadth || this.#charactersLeft <= 0) break;
      copies.push(copy(item, copies.length));
    }
    if (copies.length < size) copies.push(toRemark(this.#text(`[${size - copies.length} more]`)));
    return copies;
  }

  #text(text: string): string {
    // It is scrubbed with a margin, so that the cut cannot hide a secret's end from the patterns.
    const clean = oneLine(this.#secrets.scrub(text.slice(0, 2 * BUDGET.stringLength)));
    const isCut = Math.max(text.length, clean.length) > BUDGET.stringLength;
    const kept = isCut
      ? `${clean.slice(0, BUDGET.stringLength)}… [${text.length} characters]`
      : clean;
    // Parsing gives a copy: a slice would keep the whole original alive in a transport's buffer.
    const json = JSON.stringify(kept);
    this.#charactersLeft -= json.length + 1;
    return isCut ? (JSON.parse(json) as string) : kept;
  }
}

function* valuesOf(array: readonly unknown[]): Iterable<unknown> {
  for (let index = 0; index < array.length; index++) yield peek(array, index);
}

function* fieldsOf(object: object, keys: readonly string[]): Iterable<Entry> {
  for (const key of keys) yield [key, peek(object, key)];
}

function peek(object: object, key: PropertyKey): unknown {
  const descriptor = Object.getOwnPropertyDescriptor(object, key);
  return descriptor && !('value' in descriptor) ? '[getter]' : descriptor?.value;
}

/** The stack starts with the message, whose own lines may look like frames. */
function stackFrames(stack: string, message: unknown): string[] {
  const start = typeof message === 'string' && message ? stack.indexOf(message) : -1;
  const trace = stack
    .slice(start < 0 ? 0 : start + String(message).length)
    .slice(0, BUDGET.characters);
  const frames = trace.split('\n').filter((line) => /^\s+at |@/.test(line));
  return frames.slice(0, BUDGET.stackFrames).map((frame) => frame.trim());
}

function isTagged(object: object, tag: string): boolean {
  return Object.prototype.toString.call(object) === `[object ${tag}]`;
}

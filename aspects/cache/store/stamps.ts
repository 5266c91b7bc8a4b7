import type { Connection } from './connection.js';
import { invalidatedKey, stampKey } from './format.js';

/** The scopes that an entry lies in: everything, its service, its method and its key. */
export type Scopes = readonly [all: string, service: string, method: string, key: string];

interface StampChange {
  readonly scope: string;
  /** The stamps of keys expire, since there is no end to keys. */
  readonly isKey: boolean;
}

/** What a key's stamp lasts beyond twice its entry's time, so that a slow load is still kept. */
const SPARE_MS = 60_000;
const MOST_OWED = 1000;

/**
 * An entry is good while each of its scopes has the stamp that it had when the load began. No stamp
 * is written twice, and no entry is good without them all. So a stamp that expires, is pushed out or
 * is overwritten in a race costs a miss, and cannot bring an old entry back.
 */
export class Stamps {
  readonly #connection: Connection;
  readonly #keyLifeMs: number | undefined;
  /** Invalidations that the store failed to take, by scope. */
  readonly #owed = new Map<string, StampChange>();
  #catchingUp: Promise<void> | undefined;

  constructor(connection: Connection, ttlMs: number | undefined) {
    this.#connection = connection;
    this.#keyLifeMs = ttlMs && 2 * ttlMs + SPARE_MS;
  }

  /** The stamps for a load that is about to begin. Those that were not `found` are made first. */
  async complete(scopes: Scopes, found: readonly unknown[]): Promise<string | undefined> {
    const stamps = await Promise.all(
      scopes.map(async (scope, at) => {
        const isKey = at === scopes.length - 1;
        const stamp = found[at];
        const isGood = typeof stamp === 'string' && !(isKey && this.#isAgeing(stamp));
        return isGood ? stamp : this.#renew({ scope, isKey });
      }),
    );
    // Loads that start together each make the stamps that they share. The last one written counts.
    const madeShared = found.slice(0, -1).includes(undefined);
    return joinStamps(madeShared ? await this.#connection.read(scopes.map(stampKey)) : stamps);
  }

  async wereEverChanged(scopes: Scopes): Promise<boolean> {
    const marks = await this.#connection.read(scopes.map(invalidatedKey));
    return marks.some((mark) => mark !== undefined);
  }

  /** One that fails is owed, and is tried again before this process next reads the store. */
  async change(change: StampChange): Promise<void> {
    try {
      // The mark goes first: whoever has read the new stamp must find it.
      await this.#write(invalidatedKey(change.scope), 'yes', change);
      await this.#renew(change);
    } catch (error) {
      this.#owed.set(change.scope, change);
      if (this.#owed.size > MOST_OWED) {
        this.#owed.clear();
        this.#owed.set('', { scope: '', isKey: false });
      }
      throw error;
    }
  }

  /** Makes the invalidations that are owed, and rejects if it cannot. */
  async catchUp(): Promise<void> {
    while (this.#catchingUp || this.#owed.size > 0) {
      await (this.#catchingUp ??= this.#changeOwed().finally(() => (this.#catchingUp = undefined)));
    }
  }

  async #changeOwed(): Promise<void> {
    const owed = [...this.#owed.values()];
    this.#owed.clear();
    const outcomes = await Promise.allSettled(owed.map((each) => this.change(each)));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  async #renew(change: StampChange): Promise<string> {
    const stamp = `${Date.now()}-${crypto.randomUUID()}`;
    await this.#write(stampKey(change.scope), stamp, change);
    return stamp;
  }

  #write(key: string, text: string, { isKey }: StampChange): Promise<void> {
    const connection = this.#connection;
    return isKey
      ? connection.write(key, text, this.#keyLifeMs)
      : connection.writeForGood(key, text);
  }

  /** Past half its life, a key's stamp might expire before an entry that is loaded now. */
  #isAgeing(stamp: string): boolean {
    return Date.now() - Number.parseInt(stamp, 10) > (this.#keyLifeMs ?? Infinity) / 2;
  }
}

/** The stamps as an entry carries them, or `undefined` if one is missing. */
export function joinStamps(stamps: readonly unknown[]): string | undefined {
  return stamps.every((stamp) => typeof stamp === 'string') ? stamps.join(' ') : undefined;
}

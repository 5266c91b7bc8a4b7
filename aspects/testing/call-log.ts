import type { Outcome } from '../outcome/follow.js';
import { nextSequence, type CallRecord, type Writable } from './record.js';

export type Member = Pick<CallRecord, 'service' | 'method'>;

// The cells of one call. Its arguments come last.
const MEMBER = 0;
const SEQUENCE = 1;
const KIND = 2;
const DETAIL = 3;
const ARG_COUNT = 4;
const ARGS = 5;

const PAGE_SIZE = 512;

/**
 * A spy's calls. They are noted in flat pages and become records only when somebody looks, since
 * most of the cost of recording is the collector moving the objects that are kept.
 */
export class CallLog {
  /** By ticket, in order. */
  private readonly records = new Map<number, Writable<CallRecord>>();
  private pages: unknown[][] = [];
  private page: unknown[] = [];
  /** The ticket of a call is the position of its first cell, counted over all pages ever. */
  private pageStart = 0;
  private used = 0;

  /** Gives a ticket, by which the call is ended. */
  start(member: Member, args: readonly unknown[]): number {
    const width = ARGS + args.length;
    if (this.used + width > this.page.length) this.turnPage(width);
    const { page, used } = this;
    page[used + MEMBER] = member;
    page[used + SEQUENCE] = nextSequence();
    page[used + ARG_COUNT] = args.length;
    for (let index = 0; index < args.length; index++) page[used + ARGS + index] = args[index];
    this.used = used + width;
    return this.pageStart + used;
  }

  end(ticket: number, outcome: Outcome): void {
    const at = ticket - this.pageStart;
    if (at >= 0) {
      this.page[at + KIND] = outcome.kind;
      this.page[at + DETAIL] =
        outcome.kind === 'threw' ? outcome.error : (outcome as { value?: unknown }).value;
      return;
    }
    if (!this.records.has(ticket)) this.transcribe();
    const record = this.records.get(ticket);
    if (record) record.outcome = outcome;
  }

  read(method?: string): CallRecord[] {
    this.transcribe();
    return [...this.records.values()].filter(
      (record) => method === undefined || record.method === method,
    );
  }

  clear(method?: string): void {
    if (method === undefined) this.dropPages();
    else this.transcribe();
    for (const [ticket, record] of this.records) {
      if (method === undefined || record.method === method) this.records.delete(ticket);
    }
  }

  private turnPage(width: number): void {
    this.pageStart += this.page.length;
    this.pages.push((this.page = new Array<unknown>(Math.max(width, PAGE_SIZE))));
    this.used = 0;
  }

  private transcribe(): void {
    let start = this.pages.reduce(
      (end, page) => end - page.length,
      this.pageStart + this.page.length,
    );
    for (const page of this.pages) {
      for (let at = 0, end = 0; page[at + MEMBER]; at = end) {
        end = at + ARGS + (page[at + ARG_COUNT] as number);
        this.records.set(start + at, {
          ...(page[at + MEMBER] as Member),
          args: page.slice(at + ARGS, end),
          outcome: toOutcome(page[at + KIND] as Outcome['kind'] | undefined, page[at + DETAIL]),
          sequence: page[at + SEQUENCE] as number,
        });
      }
      start += page.length;
    }
    this.dropPages();
  }

  private dropPages(): void {
    this.pageStart += this.page.length;
    this.pages = [];
    this.page = [];
    this.used = 0;
  }
}

function toOutcome(kind: Outcome['kind'] | undefined, detail: unknown): Outcome | undefined {
  if (kind === undefined) return undefined;
  if (kind === 'cancelled') return { kind };
  return kind === 'threw' ? { kind, error: detail } : { kind, value: detail };
}

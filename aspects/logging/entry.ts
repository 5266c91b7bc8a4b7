import type { Outcome } from '../outcome/follow.js';

/** What the logger receives, before and after each call. All values in it are plain copies. */
export interface LogEntry {
  level: string;
  message: string;
  call: {
    service: string;
    method: string;
    /** Pairs the two entries of one call. */
    id: number;
    phase: 'start' | 'end';
    args?: unknown[];
    outcome?: Outcome['kind'];
    durationMs?: number;
    result?: unknown;
    error?: unknown;
  };
}

/** One readable line, for a console. */
export function toLine({ level, message, call }: LogEntry): string {
  let detail = '';
  if (call.args) detail = ` with ${JSON.stringify(call.args).slice(1, -1) || 'no arguments'}`;
  if ('result' in call) detail = `: ${JSON.stringify(call.result)}`;
  if ('error' in call) detail = `: ${describeError(call.error)}`;
  return `${level} #${call.id} ${message}${detail}`;
}

function describeError(error: unknown): string {
  const { name, message, cause } = (error ?? {}) as Partial<Error>;
  if (typeof name !== 'string' || typeof message !== 'string') return JSON.stringify(error);
  return `${name}: ${message}${cause === undefined ? '' : `, caused by ${describeError(cause)}`}`;
}

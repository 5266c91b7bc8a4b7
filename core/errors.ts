/** What went wrong. A code never changes its meaning; later releases may add codes. */
export type ErrorCode =
  | 'AMBIGUOUS'
  | 'ASYNC'
  | 'BUILD_FAILED'
  | 'CAPTIVE'
  | 'CYCLE'
  | 'DISPOSED'
  | 'DISPOSE_FAILED'
  | 'INVALID'
  | 'NOT_BOUND'
  | 'NOT_STUBBED'
  | 'NO_MATCH'
  | 'NO_SCOPE'
  | 'START_FAILED'
  | 'TIMEOUT'
  | 'TOO_DEEP'
  | 'VALIDATION'
  | 'VERIFY_FAILED';

/**
 * The base of every error that Heddle throws.
 *
 * @example
 * if (error instanceof HeddleError && error.code === 'NOT_BOUND') console.log(error.path);
 */
export class HeddleError extends Error {
  override name = 'HeddleError';
  readonly code: ErrorCode;
  /** The names of the keys from the requested service down to the fault. */
  readonly path: readonly string[];
  /** Every fault that `verify`, `start` or `dispose` met. Empty on other errors. */
  readonly problems: readonly HeddleError[];

  constructor(
    code: ErrorCode,
    message: string,
    details: { path?: readonly string[]; problems?: readonly HeddleError[]; cause?: unknown } = {},
  ) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.path = details.path ?? [];
    this.problems = details.problems ?? [];
  }
}

export function invalid(message: string): HeddleError {
  return new HeddleError('INVALID', message);
}

/**
 * Refuses an argument that would be dropped without a word. A number passes, since `map` and
 * `forEach` add an index: `names.map(token)`.
 */
export function assertNoExtra(taker: string, extra: unknown, advice: string): void {
  if (extra === undefined || typeof extra === 'number') return;
  throw invalid(`${taker} has no use for its last argument, ${describe(extra)}. ${advice}`);
}

/** The message of an error of any realm, or else a name for what was thrown. */
export function reasonOf(cause: unknown): string {
  const isError =
    cause instanceof Error || Object.prototype.toString.call(cause) === '[object Error]';
  return isError ? (cause as Error).message : describe(cause);
}

/** Names a value in a message without running any of its code. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 200));
  if (typeof value === 'function') return `the function ${nameOf(value) || '(anonymous)'}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Promise) return 'a promise';
  return Array.isArray(value) ? 'an array' : 'an object';
}

/** A class may declare a static member called `name`, so the property is not always a string. */
export function nameOf(fn: object): string {
  const name: unknown = Reflect.getOwnPropertyDescriptor(fn, 'name')?.value;
  return typeof name === 'string' ? name : '';
}

import { defaultLogger } from '#default-logger';
import {
  aspectFactory,
  unwrap,
  type Aspect,
  type Call,
  type Interceptor,
  type JoinPoint,
  type Next,
} from '../../core/index.js';
import {
  observe,
  unobserved,
  type Follower,
  type Outcome,
  type ThenableOptions,
} from '../outcome/follow.js';
import { contain, reporter, type FaultOptions } from '../reporting/faults.js';
import { BOOLEAN, checkOptions, FUNCTION, rule, TEXT } from '../options/rules.js';
import { hasMethods, isObject } from '../values/kinds.js';
import { fullName, methodName, oneLine } from '../reporting/text.js';
import type { LogEntry } from './entry.js';
import { Secrets } from './secrets.js';
import { sinkFor, type Logger } from './sink.js';
import { Snapshot } from './snapshot.js';

export type { LogEntry, Logger };

/** What `logging` takes. */
export interface LoggingOptions extends ThenableOptions, FaultOptions {
  /** By default, winston printing to the console. */
  readonly logger?: Logger | undefined;
  /** The level of every entry, `'info'` by default. */
  readonly level?: string | undefined;
  /** Whether arguments are logged. Off by default. */
  readonly args?: boolean | undefined;
  /** Whether results are logged. Off by default. */
  readonly result?: boolean | undefined;
  /** More secrets: keys (`'ssn'`), argument positions (`1`), or positions by method (`{ login: [1] }`). */
  readonly redact?:
    | readonly (string | number | Readonly<Record<string, readonly number[]>>)[]
    | undefined;
}

const LOGGER_FAILED = 'The logger failed. The call went on.';

// Both are shared by all logging aspects, which may well write to one log.
let callCount = 0;
/** A logger, or a value being read, may call a logged service. That call is not logged. */
let isLogging = false;

/** Writes an entry before and after each call. It never changes or fails the call. */
export const logging = /* @__PURE__ */ aspectFactory(function logging(
  options: LoggingOptions = {},
): Aspect {
  checkOptions('logging', options, {
    logger: rule(
      'a winston or pino logger, or console',
      (it) => hasMethods(it, 'log') || hasMethods(it, 'info'),
    ),
    level: TEXT,
    args: BOOLEAN,
    result: BOOLEAN,
    redact: rule(
      "an array such as ['ssn', 1, { login: [1] }]",
      (it) => Array.isArray(it) && it.every(isRedaction),
    ),
    awaitThenables: BOOLEAN,
    onError: FUNCTION,
  });
  const { level = 'info', redact = [] } = options;
  const report = reporter('logging', options);
  const sink = sinkFor(unwrap(options.logger ?? defaultLogger(level)), level, (error) =>
    report(LOGGER_FAILED, error),
  );
  const secrets = new Secrets(redact.filter((item) => typeof item === 'string'));

  const isEnabled = (): boolean => {
    if (isLogging) return false;
    isLogging = true;
    try {
      return sink.isEnabled();
    } catch (error) {
      report(LOGGER_FAILED, error);
      return false;
    } finally {
      isLogging = false;
    }
  };
  const write = (compose: (snapshot: Snapshot) => LogEntry): void => {
    const wasLogging = isLogging;
    isLogging = true;
    contain(report, LOGGER_FAILED, () => sink.write(compose(new Snapshot(secrets))));
    isLogging = wasLogging;
  };

  function weave(joinPoint: JoinPoint): Interceptor {
    const name = fullName(joinPoint);
    const member = { service: oneLine(joinPoint.service), method: oneLine(methodName(joinPoint)) };
    // An accessor's name is the key of its value.
    const isSecret = joinPoint.kind !== 'method' && secrets.isSecretKey(String(joinPoint.name));
    const secretPositions = isSecret ? [0] : positionsFor(String(joinPoint.name), redact);
    const logsResult = options.result && !isSecret;

    const follower: Follower<[id: number, startedAt: number]> = {
      awaitThenables: options.awaitThenables,
      end(outcome, [id, startedAt], idleMs) {
        const durationMs = Math.round((performance.now() - startedAt - idleMs) * 1000) / 1000;
        write((snapshot) => ({
          level,
          message: `${name} ${outcome.kind} after ${durationMs} ms`,
          call: {
            ...member,
            id,
            phase: 'end',
            outcome: outcome.kind,
            durationMs,
            ...valuesOf(outcome, snapshot, logsResult),
          },
        }));
      },
    };
    const logged = (call: Call, next: Next): unknown => {
      const id = ++callCount;
      write((snapshot) => {
        const values = options.args && { args: snapshot.ofArguments(call.args, secretPositions) };
        return {
          level,
          message: `${name} called`,
          call: { ...member, id, phase: 'start', ...values },
        };
      });
      return observe(call, next, follower, [id, performance.now()]);
    };
    return (call, next) =>
      isEnabled() ? logged(call, next) : unobserved(next(call), options, call);
  }
  // A misspelt method in `redact` would put its secret in the log.
  const expects = redact.flatMap((item) => (typeof item === 'object' ? Object.keys(item) : []));
  return { name: 'logging', expects, weave };
});

function valuesOf(outcome: Outcome, snapshot: Snapshot, logsResult = false): object | undefined {
  if (outcome.kind === 'threw') return { error: snapshot.of(outcome.error) };
  return logsResult && 'value' in outcome ? { result: snapshot.of(outcome.value) } : undefined;
}

function positionsFor(method: string, redact: NonNullable<LoggingOptions['redact']>): number[] {
  return redact.flatMap((item) => {
    if (typeof item !== 'object') return typeof item === 'number' ? item : [];
    return Object.hasOwn(item, method) ? (item[method] ?? []) : [];
  });
}

function isRedaction(item: unknown): boolean {
  const isPosition = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0;
  if (!isObject(item)) return TEXT.accepts(item) || isPosition(item);
  const lists: unknown[] = Object.values(item);
  return lists.length > 0 && lists.every((list) => Array.isArray(list) && list.every(isPosition));
}

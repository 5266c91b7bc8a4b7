import { invalid } from '../options/rules.js';
import { hasMethods } from '../values/kinds.js';
import { toLine, toText, type LogEntry } from './entry.js';
import { isWinston, winstonSink } from './winston.js';

/** winston, pino, `console`, Nest's logger, consola, or an object with only `log(entry)`. */
export type Logger =
  | { log(entry: LogEntry): unknown; isLevelEnabled?(level: string): boolean }
  | { info(fields: object, message: string): unknown; isLevelEnabled?(level: string): boolean };

/** One level of one logger. */
export interface Sink {
  isEnabled(): boolean;
  /** The entry holds the fields of `context` already. */
  write(entry: LogEntry, context: object | undefined): unknown;
}

/** What is read of the loggers that are known here. Each has only some of it. */
interface AnyLogger {
  readonly isLevelEnabled?: (level: string) => boolean;
  readonly log: (entry: LogEntry) => unknown;
  /** pino's */
  readonly levels?: { readonly values?: object };
  /** consola's */
  readonly level: number;
  readonly options: { readonly types: Readonly<Record<string, { readonly level?: number }>> };
  /** Nest's */
  readonly localInstance?: AnyLogger;
}

const CONSOLE_LEVELS = ['debug', 'info', 'warn', 'error'];
const NEST_LEVELS = ['verbose', 'debug', 'log', 'warn', 'error', 'fatal'];

/** Loggers agree on the names of their methods, and on nothing else, so each is told by its marks. */
export function sinkFor(given: object, level: string, onFailure: (error: unknown) => void): Sink {
  const logger = given as AnyLogger;
  const sink = isWinston(given) ? winstonSink(given, level, onFailure) : otherSink(logger, level);
  if (sink) return sink;
  throw invalid(
    `The logger has no level ${JSON.stringify(level)}. Give logging() one of its levels.`,
  );
}

function otherSink(logger: AnyLogger, level: string): Sink | undefined {
  const isEnabled = (): boolean => logger.isLevelEnabled?.(level) ?? true;
  if (hasMethods(logger, 'log', 'groupEnd')) {
    const method = CONSOLE_LEVELS.includes(level) ? level : 'log';
    // Without the '%s', a console reads the line as a format.
    return { isEnabled, write: (entry) => send(logger, method, '%s', toLine(entry)) };
  }
  if (hasMethods(logger, 'log', 'withTag', 'addReporter')) return consolaSink(logger, level);
  if (takesFieldsFirst(logger)) {
    if (!hasMethods(logger, level)) return undefined;
    const write: Sink['write'] = ({ message, call }, context) =>
      send(logger, level, context ? { ...context, call } : { call }, message);
    return { isEnabled, write };
  }
  if (takesEntries(logger)) return { isEnabled, write: (entry) => logger.log(entry) };
  if (hasMethods(logger, 'log', 'warn', 'verbose') && !('info' in logger)) {
    return nestSink(logger, level === 'info' ? 'log' : level);
  }
  throw invalid(
    'logging() cannot tell how to call this logger. Give it winston, pino, console, consola, ' +
      "Nest's logger, or { log: (entry) => logger[entry.level](entry.message, entry.call) }.",
  );
}

/** pino, whatever its levels are called, and the loggers that copy it. */
function takesFieldsFirst(logger: AnyLogger): boolean {
  if (hasMethods(logger, 'isLevelEnabled', 'child') && logger.levels?.values) return true;
  return hasMethods(logger, 'info') && !('log' in logger);
}

/** With methods for levels beside it, `log` could as well take a level or a message. */
function takesEntries(logger: AnyLogger): boolean {
  const isWinstonModule = hasMethods(logger, 'log', 'createLogger', 'unhandleExceptions');
  const hasLevelMethods = 'info' in logger || 'warn' in logger;
  return (
    isWinstonModule || (hasMethods(logger, 'log') && logger.log.length < 2 && !hasLevelMethods)
  );
}

function consolaSink(logger: AnyLogger, level: string): Sink | undefined {
  const type = logger.options.types[level];
  if (!Object.hasOwn(logger.options.types, level)) return undefined;
  return {
    isEnabled: () => (type?.level ?? 0) <= logger.level,
    write: (entry) => send(logger, level, toText(entry)),
  };
}

function nestSink(logger: AnyLogger, level: string): Sink | undefined {
  if (!NEST_LEVELS.includes(level) || !hasMethods(logger, level)) return undefined;
  return {
    isEnabled() {
      // A `Logger` hands on to the application's logger. Only a `ConsoleLogger` can be asked.
      const printer = logger.localInstance ?? logger;
      return !('setLogLevels' in printer) || (printer.isLevelEnabled?.(level) ?? true);
    },
    // A second argument would be printed as a message of its own, or taken for the context.
    write: (entry) => send(logger, level, toText(entry)),
  };
}

/** The method is read each time, as pino replaces its methods when its level changes. */
function send(logger: object, method: string, ...args: unknown[]): unknown {
  return (logger as Record<string, (...args: unknown[]) => unknown>)[method]?.(...args);
}

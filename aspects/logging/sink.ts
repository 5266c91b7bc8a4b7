import { invalid } from '../options/rules.js';
import { hasMethods } from '../values/kinds.js';
import { toLine, type LogEntry } from './entry.js';

/** A winston logger, a pino logger, `console`, or any object with `log(entry)`. */
export type Logger =
  | { log(entry: LogEntry): unknown; isLevelEnabled?(level: string): boolean }
  | { info(fields: object, message: string): unknown; isLevelEnabled?(level: string): boolean };

/** One face for all loggers. */
export interface Sink {
  isEnabled(): boolean;
  write(entry: LogEntry): unknown;
}

interface Transport {
  readonly level?: string;
}

interface Winston {
  readonly level: string;
  readonly levels: object;
  readonly _readableState: { readonly pipes: Transport | readonly Transport[] | null };
  isLevelEnabled(level: string): boolean;
  on(event: 'error', listener: (error: unknown) => void): unknown;
  listenerCount(event: 'error'): number;
}

type Methods = Record<string, (...args: unknown[]) => unknown>;

export function sinkFor(logger: Logger, level: string, onFailure: (error: unknown) => void): Sink {
  const methods = logger as Methods;
  const isEnabled = (): boolean => logger.isLevelEnabled?.(level) ?? true;

  if (hasMethods(logger, 'log', 'groupEnd')) {
    const method = ['debug', 'info', 'warn', 'error'].includes(level) ? level : 'log';
    // Without the '%s', a console reads the line as a format.
    return { isEnabled, write: (entry) => methods[method]?.('%s', toLine(entry)) };
  }
  if (!('log' in logger)) {
    if (!hasMethods(logger, level)) throw unknownLevel(level);
    return { isEnabled, write: ({ call, message }) => methods[level]?.({ call }, message) };
  }

  const write = (entry: LogEntry): unknown => logger.log(entry);
  if (!isWinston(logger)) return { isEnabled, write };
  if (!Object.hasOwn(logger.levels, level)) throw unknownLevel(level);
  // winston emits a transport's failure, and an 'error' that nobody hears ends the process.
  if (logger.listenerCount('error') === 0) logger.on('error', onFailure);
  return { isEnabled: rememberingLevel(logger, level), write };
}

/**
 * winston's `isLevelEnabled` costs more than a whole intercepted call. Its answer is kept for as
 * long as the logger's level, its transports and their levels stay the same.
 */
function rememberingLevel(logger: Winston, level: string): () => boolean {
  let loggerLevel: string | undefined;
  let seen: readonly (readonly [Transport, string | undefined])[] = [];
  let isEnabled = false;

  const isSame = (transport: Transport, index: number): boolean => {
    const before = seen[index];
    return before !== undefined && before[0] === transport && before[1] === transport.level;
  };
  return () => {
    // The public `transports` getter reads this, and makes a new array each time.
    const { pipes } = logger._readableState;
    const isUnchanged = isList(pipes)
      ? pipes.length === seen.length && pipes.every(isSame)
      : seen.length === (pipes ? 1 : 0) && (!pipes || isSame(pipes, 0));
    if (isUnchanged && logger.level === loggerLevel) return isEnabled;

    loggerLevel = logger.level;
    seen = [pipes ?? []].flat().map((transport) => [transport, transport.level]);
    return (isEnabled = logger.isLevelEnabled(level));
  };
}

function isList(pipes: unknown): pipes is readonly Transport[] {
  return Array.isArray(pipes);
}

function isWinston(logger: object): logger is Winston {
  return '_readableState' in logger && 'levels' in logger && hasMethods(logger, 'isLevelEnabled');
}

function unknownLevel(level: string): Error {
  return invalid(
    `The logger has no level ${JSON.stringify(level)}. Give logging() one of its levels.`,
  );
}

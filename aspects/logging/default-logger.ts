import { loadWinston } from '#logger';
import { toLine, type LogEntry } from './entry.js';
import type { Logger } from './sink.js';

/** winston, printing readable lines at these levels. Where winston cannot run, `console`. */
export function defaultLogger(...levels: [string, ...string[]]): Logger {
  const winston = loadWinston();
  if (!winston) return console;
  return winston.createLogger({
    levels: Object.fromEntries(levels.map((level) => [level, 0])),
    level: levels[0],
    format: winston.format.printf((entry) => toLine(entry as unknown as LogEntry)),
    transports: [new winston.transports.Console()],
  });
}

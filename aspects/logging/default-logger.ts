import winston from 'winston';
import { toLine, type LogEntry } from './entry.js';
import type { Logger } from './sink.js';

/** winston, printing readable lines at the level that was asked for. */
export function defaultLogger(level: string): Logger {
  return winston.createLogger({
    levels: { [level]: 0 },
    level,
    format: winston.format.printf((entry) => toLine(entry as unknown as LogEntry)),
    transports: [new winston.transports.Console()],
  });
}

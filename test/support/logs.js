import { Writable } from 'node:stream';
import winston from 'winston';

/** A real winston logger that keeps the JSON lines that it writes. */
export function winstonLog(options) {
  const lines = [];
  const stream = new Writable({ write: (line, _, done) => (lines.push(String(line)), done()) });
  const logger = winston.createLogger({
    transports: [new winston.transports.Stream({ stream })],
    ...options,
  });
  return { logger, lines, entries: () => lines.map((line) => JSON.parse(line)) };
}

/** An `onError` option that keeps the messages. */
export function faults() {
  const messages = [];
  return { messages, onError: (error) => messages.push(error.message) };
}

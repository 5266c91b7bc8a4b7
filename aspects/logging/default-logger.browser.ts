import type { Logger } from './sink.js';

/** Bundlers take this file for a browser, which keeps winston out of the bundle. */
export function defaultLogger(): Logger {
  return console;
}

import type { Weaver } from '../weaver.js';
import { FullTraps } from './full-traps.js';
import { Traps } from './traps.js';

/** Most services are plain objects with no option, and their proxies do less on every read. */
export function createProxy(target: object, weaver: Weaver): object {
  const { accessors, nested } = weaver.options;
  const isPlain = !accessors && !nested && typeof target !== 'function';
  return (isPlain ? new Traps(target, weaver) : new FullTraps(target, weaver)).proxy;
}

import { inspect } from 'node:util';
import { oneLine } from '../reporting/text.js';

export function formatValue(value: unknown, depth = 6): string {
  if (value instanceof Error) return oneLine(`${value.name}: ${value.message}`);
  return oneLine(inspect(value, { depth, breakLength: Infinity, compact: true }));
}

export function formatCall(name: string, args: readonly unknown[], depth?: number): string {
  return `${oneLine(name)}(${args.map((arg) => formatValue(arg, depth)).join(', ')})`;
}

import { describe, invalid } from '../errors.js';
import { isObject } from './reflection/objects.js';

/** How `intercept` wraps a service. */
export interface InterceptOptions {
  /** The service's name in join points. The default is its class name. */
  readonly label?: string | undefined;
  /** `'proxy'`, the default, never changes the target. `'inPlace'` sees self-calls, and is faster. */
  readonly mode?: 'proxy' | 'inPlace' | undefined;
  /** Whether getters and setters are intercepted too. */
  readonly accessors?: boolean | undefined;
  /** Also intercepts the objects that the service holds: all of them, or those at these paths. */
  readonly nested?: boolean | readonly string[] | undefined;
}

const USAGE =
  "{ label?: string, mode?: 'proxy' | 'inPlace', accessors?: boolean, nested?: boolean | string[] }";

export function checkOptions(options: InterceptOptions): InterceptOptions {
  if (typeof options === 'function' || (isObject(options) && 'weave' in options)) {
    throw invalid('Put every aspect in the array: intercept(target, [first, second]).');
  }
  if (!isObject(options)) throw invalid(`The options are ${describe(options)}. Pass ${USAGE}.`);
  for (const [name, value] of Object.entries<unknown>({ ...options })) {
    if (value === undefined || isValid(name, value)) continue;
    throw invalid(`The option ${name} cannot be ${describe(value)}. Pass ${USAGE}.`);
  }
  if (options.nested && options.mode === 'inPlace') {
    throw invalid('nested needs a proxy, so it does not work in place. Leave one of the two out.');
  }
  return options;
}

function isValid(name: string, value: unknown): boolean {
  switch (name) {
    case 'label':
      return typeof value === 'string';
    case 'mode':
      return value === 'proxy' || value === 'inPlace';
    case 'accessors':
      return typeof value === 'boolean';
    case 'nested':
      return Array.isArray(value) ? value.every(isPath) : typeof value === 'boolean';
    default:
      return false;
  }
}

function isPath(value: unknown): boolean {
  return typeof value === 'string' && !value.split('.').includes('');
}

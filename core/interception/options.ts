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

const RULES: Record<string, (value: unknown) => boolean> = {
  label: (value) => typeof value === 'string',
  mode: (value) => value === 'proxy' || value === 'inPlace',
  accessors: (value) => typeof value === 'boolean',
  nested: (value) => (Array.isArray(value) ? value.every(isPath) : typeof value === 'boolean'),
};

export function checkOptions(options: InterceptOptions): InterceptOptions {
  const refuse = (problem: string): never => {
    throw invalid(
      `${problem}. Pass { label?: string, mode?: 'proxy' | 'inPlace', accessors?: boolean, nested?: boolean | string[] }.`,
    );
  };
  if (!isObject(options)) refuse(`The options cannot be ${describe(options)}`);
  if (typeof options === 'function' || 'weave' in options) refuse('Put every aspect in an array');
  for (const [name, value] of Object.entries<unknown>({ ...options })) {
    if (value !== undefined && !RULES[name]?.(value)) {
      refuse(`The option ${name} cannot be ${describe(value)}`);
    }
  }
  if (options.nested && options.mode === 'inPlace') throw invalid("nested needs mode: 'proxy'.");
  return options;
}

function isPath(value: unknown): boolean {
  return typeof value === 'string' && !value.split('.').includes('');
}

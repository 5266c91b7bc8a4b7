import { unwrap } from '../../core/index.js';
import { invalid } from '../options/rules.js';
import { isObject } from '../values/kinds.js';
import { CallLog } from './call-log.js';
import { StubTable } from './stub-table.js';

export interface SpyState {
  readonly log: CallLog;
  readonly stubs: StubTable;
}

// The state is reachable from the spy alone, so it goes when the spy goes.
const states = new WeakMap<object, SpyState>();

export function newState(): SpyState {
  return { log: new CallLog(), stubs: new StubTable() };
}

export function register(spy: object, state: SpyState): void {
  states.set(spy, state);
}

/** Fails with the list of methods if the service is no spy, or lacks the method. */
export function stateOf(taker: string, service: object, method?: string): SpyState {
  const state = states.get(service) ?? states.get(unwrap(service));
  if (state && (method === undefined || spiesOn(service, method))) {
    return state;
  }
  const methods = isObject(service) ? methodsOf(service) : [];
  const listing =
    methods.length > 0 ? `Its methods are: ${methods.join(', ')}.` : 'It has no methods.';
  if (state) {
    throw invalid(
      `${taker}(): the spy has no method ${JSON.stringify(String(method))}. ${listing}`,
    );
  }
  throw invalid(
    `${taker}() got something that is not a spy. Pass what spy() or mock() returned, then the method's name. ${listing}`,
  );
}

function spiesOn(service: object, name: string): boolean {
  if (methodsOf(service).includes(name)) return true;
  // A mock, a getter or somebody else's Proxy shows its method only when it is read.
  const isGiven =
    name in (typeof service === 'function' ? Function.prototype : Object.prototype) ||
    name === 'then';
  return (
    typeof name === 'string' && !isGiven && typeof Reflect.get(unwrap(service), name) === 'function'
  );
}

function methodsOf(service: object): string[] {
  const target = unwrap(service);
  const names = new Set(typeof target === 'function' ? ['call'] : []);
  let holder: object | null = target;
  for (
    ;
    holder && holder !== Object.prototype && holder !== Function.prototype;
    holder = Reflect.getPrototypeOf(holder)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (typeof value === 'function' && name !== 'constructor' && name !== 'then') names.add(name);
    }
  }
  return [...names];
}

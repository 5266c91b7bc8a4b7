import { intercept, type Aspect, type InterceptOptions } from '../../core/index.js';
import { observe, type Follower, type ThenableOptions } from '../outcome/follow.js';
import { BOOLEAN, checkOptions, rule, TEXT } from '../options/rules.js';
import { methodName } from '../reporting/text.js';
import { deepCopy } from './copy.js';
import {
  type ArgsOf,
  type CallRecord,
  type FinalValue,
  type MethodName,
  type ResultOf,
} from './record.js';
import { newState, register, stateOf, type SpyState } from './spy-state.js';

/** For everything that records calls. */
export interface RecordOptions extends ThenableOptions {
  /** Records a deep copy of the arguments, for callers that change them later. */
  readonly snapshot?: boolean | undefined;
}

/** What `spy` takes. */
export interface SpyOptions extends RecordOptions, Omit<InterceptOptions, 'accessors'> {}

export const RECORD_OPTIONS = { snapshot: BOOLEAN, awaitThenables: BOOLEAN };

/** Records every call of every method. The original is untouched, unless the mode is `'inPlace'`. */
export function spy<Service extends object>(target: Service, options: SpyOptions = {}): Service {
  const mode = rule("'proxy' or 'inPlace'", (value) => value === 'proxy' || value === 'inPlace');
  checkOptions('spy', options, { ...RECORD_OPTIONS, label: TEXT, mode });
  const state = newState();
  const watched = intercept(target, [spying(state, options)], {
    label: options.label,
    mode: options.mode,
  });
  register(watched, state);
  return watched;
}

/** The calls of the whole spy, oldest first. */
export function calls(service: object): CallRecord[];
/** The calls of one method, oldest first. */
export function calls<Service extends object, Name extends MethodName<Service>>(
  service: Service,
  method: Name,
): CallRecord<ArgsOf<Service, Name>, FinalValue<ResultOf<Service, Name>>>[];
export function calls(service: object, method?: string): CallRecord[] {
  return recordsOf('calls', service, method);
}

/** Forgets the calls of one method, or of the whole spy. Stubs stay. */
export function clearCalls<Service extends object>(
  service: Service,
  method?: MethodName<Service>,
): void {
  stateOf('clearCalls', service, method).log.clear(method);
}

export function recordsOf(taker: string, service: object, method?: string): CallRecord[] {
  return stateOf(taker, service, method).log.read(method);
}

export function recordedArguments(
  args: readonly unknown[],
  { snapshot }: RecordOptions,
): readonly unknown[] {
  return snapshot ? (deepCopy(args) as unknown[]) : args;
}

export function spying(state: SpyState, options: RecordOptions): Aspect {
  const { log, stubs } = state;
  const follower: Follower<number> = {
    awaitThenables: options.awaitThenables,
    end: (outcome, ticket) => log.end(ticket, outcome),
  };
  return {
    name: 'spy',
    weave(joinPoint) {
      const member = { service: joinPoint.service, method: methodName(joinPoint) };
      return (call, next) => {
        const ticket = log.start(member, recordedArguments(call.args, options));
        const stubbed = stubs.isEmpty ? undefined : stubs.take(member.method, call.args);
        return observe(call, stubbed ? stubbed.answer : next, follower, ticket);
      };
    },
  };
}

import { intercept, type Aspect, type InterceptOptions } from '../../core/index.js';
import { observe, type Follower, type ThenableOptions } from '../outcome/follow.js';
import { BOOLEAN, checkOptions, rule, TEXT } from '../support/options.js';
import { methodName } from '../support/text.js';
import { deepCopy } from './copy.js';
import {
  nextSequence,
  type ArgsOf,
  type CallRecord,
  type FinalValue,
  type MethodName,
  type ResultOf,
  type Writable,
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
  const state = newState(false);
  const watched = intercept(target, [spying(state, options)], {
    label: options.label,
    mode: options.mode,
  });
  register(watched, state);
  return watched;
}

/** The calls of one method, or of the whole spy, oldest first. */
export function calls(service: object): CallRecord[];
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
  const state = stateOf('clearCalls', service, method);
  state.records = state.records.filter(
    (record) => method !== undefined && record.method !== method,
  );
}

export function recordsOf(taker: string, service: object, method?: string): CallRecord[] {
  const { records } = stateOf(taker, service, method);
  return records.filter((record) => method === undefined || record.method === method);
}

export function recordedArguments(
  args: readonly unknown[],
  { snapshot }: RecordOptions,
): readonly unknown[] {
  return snapshot ? (deepCopy(args) as unknown[]) : args;
}

export function spying(state: SpyState, options: RecordOptions): Aspect {
  const follower: Follower<Writable<CallRecord>> = {
    awaitThenables: options.awaitThenables,
    end(outcome, record) {
      record.outcome = outcome;
    },
  };
  return {
    name: 'spy',
    weave(joinPoint) {
      const { service } = joinPoint;
      const method = methodName(joinPoint);
      return (call, next) => {
        const args = recordedArguments(call.args, options);
        const record = { service, method, args, outcome: undefined, sequence: nextSequence() };
        state.records.push(record);
        const stubbed = state.stubs.isEmpty ? undefined : state.stubs.take(method, call.args);
        return observe(call, stubbed ? stubbed.answer : next, follower, record);
      };
    },
  };
}

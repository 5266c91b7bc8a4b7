import type { Call } from '../../core/index.js';
import { invalid } from '../options/rules.js';
import type { ArgsOf, MethodName, ResultOf } from './record.js';
import { stateOf } from './spy-state.js';
import type { StubEntry } from './stub-table.js';

/** `Value`, where the method can return a promise. Otherwise nothing fits. */
type IfAsync<Result, Value> =
  Promise<never> extends Result ? Value : Result extends PromiseLike<unknown> ? Value : never;

/** Says what a method answers. Each answer gives the stub back, for the next in a series. */
export interface Stub<Args extends readonly unknown[], Result> {
  /** Only for calls whose arguments are deeply equal to these. */
  withArgs(...args: Args): Stub<Args, Result>;
  /** Only for the next such call. */
  once(): Stub<Args, Result>;
  returns(value: Result): Stub<Args, Result>;
  /** An `async` method rejects instead, as the real one would. */
  throws(error: unknown): Stub<Args, Result>;
  resolves(value: IfAsync<Result, Awaited<Result>>): Stub<Args, Result>;
  rejects(error: IfAsync<Result, unknown>): Stub<Args, Result>;
  /** Runs this in place of the method, with the service as `this`. */
  calls(fake: (...args: Args) => Result): Stub<Args, Result>;
}

type UntypedStub = Stub<unknown[], unknown>;

/** Answers calls of a spy's or a mock's method. Calls that no stub matches go through. */
export function stub<Service extends object, Name extends MethodName<Service>>(
  service: Service,
  method: Name,
  ...surplus: never[]
): Stub<ArgsOf<Service, Name>, ResultOf<Service, Name>> {
  if (method === undefined || surplus.length > 0) {
    throw invalid(
      "stub() takes a service and a method's name: stub(service, 'search').calls(fake).",
    );
  }
  const { stubs } = stateOf('stub', service, method);

  const chain = (args: StubEntry['args'], isOnce: boolean): UntypedStub => {
    const answerWith = (answer: StubEntry['answer']): UntypedStub => {
      stubs.add(method, { args, isOnce, answer });
      return chain(args, false);
    };
    return {
      withArgs: (...expected) => chain(expected, isOnce),
      once: () => chain(args, true),
      returns: (value) => answerWith(() => value),
      throws: (error) => answerWith((call) => fail(call, error)),
      resolves: (value) => answerWith(() => Promise.resolve(value)),
      rejects: (error) => answerWith(() => Promise.reject(error)),
      calls(fake) {
        if (typeof fake !== 'function') {
          throw invalid('calls() takes a function. For a value, use returns().');
        }
        return answerWith((call) => Reflect.apply(fake, call.receiver, call.args));
      },
    };
  };
  return chain(undefined, false) as Stub<ArgsOf<Service, Name>, ResultOf<Service, Name>>;
}

/** Removes the stubs of one method, or of the whole spy. Recorded calls stay. */
export function resetStubs<Service extends object>(
  service: Service,
  method?: MethodName<Service>,
): void {
  stateOf('resetStubs', service, method).stubs.clear(method);
}

function fail({ joinPoint }: Call, error: unknown): Promise<never> {
  if (joinPoint.isAsync) return Promise.reject(error);
  throw error;
}

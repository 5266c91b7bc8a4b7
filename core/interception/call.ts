/** One member of one service. It is fixed, and shared between calls. */
export interface JoinPoint {
  /** The `label` option, else the class name, else the key's name. */
  readonly service: string;
  readonly name: string | symbol;
  readonly kind: 'method' | 'get' | 'set';
  /** Whether the method is declared `async`, and so is sure to return a promise. */
  readonly isAsync: boolean;
}

/** One call on its way to the method. It is immutable. */
export interface Call {
  readonly joinPoint: JoinPoint;
  /** The service itself, without its proxy. */
  readonly target: object;
  /** The method's `this`: the service, unless the method is detached, borrowed or inherited. */
  readonly receiver: unknown;
  readonly args: readonly unknown[];
  /** The same call with other arguments. */
  withArgs(...args: unknown[]): Call;
}

/** Runs every inner interceptor and the method, each time it is called. */
export type Next = (call: Call) => unknown;

/** Stands around a call, and gives its result: usually `next(call)`. */
export type Interceptor = (call: Call, next: Next) => unknown;

export type Method = (this: unknown, ...args: unknown[]) => unknown;

// A method may have a member of its own that is called `call`.
const { call: callMethod } = Function.prototype as { call: Method };

/** A call carries its own method and `this`, so that many instances can share one pipeline. */
export class Invocation implements Call {
  constructor(
    readonly joinPoint: JoinPoint,
    readonly target: object,
    readonly args: readonly unknown[],
    private readonly method: Method,
    readonly receiver: unknown,
  ) {}

  withArgs(...args: unknown[]): Call {
    return new Invocation(this.joinPoint, this.target, args, this.method, this.receiver);
  }

  static runMethod({ method, receiver, args }: Invocation): unknown {
    // Short calls are spelt out, since `apply` is slower than the rest of a pipeline's step.
    switch (args.length) {
      case 0:
        return callMethod.call(method, receiver);
      case 1:
        return callMethod.call(method, receiver, args[0]);
      case 2:
        return callMethod.call(method, receiver, args[0], args[1]);
      default:
        return Reflect.apply(method, receiver, args);
    }
  }
}

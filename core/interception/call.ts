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
  readonly args: readonly unknown[];
  /** The same call with other arguments. */
  withArgs(...args: unknown[]): Call;
}

/** Runs every inner interceptor and the method, each time it is called. */
export type Next = (call: Call) => unknown;

/** Stands around a call, and gives its result: usually `next(call)`. */
export type Interceptor = (call: Call, next: Next) => unknown;

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** A call carries its own method and `this`, so that many instances can share one pipeline. */
export class Invocation implements Call {
  declare readonly joinPoint: JoinPoint;
  declare readonly target: object;
  declare readonly args: readonly unknown[];
  readonly #method: Method;
  readonly #receiver: unknown;

  constructor(
    joinPoint: JoinPoint,
    target: object,
    args: readonly unknown[],
    method: Method,
    receiver: unknown,
  ) {
    this.joinPoint = joinPoint;
    this.target = target;
    this.args = args;
    this.#method = method;
    this.#receiver = receiver;
  }

  withArgs(...args: unknown[]): Call {
    return new Invocation(this.joinPoint, this.target, args, this.#method, this.#receiver);
  }

  static runMethod(call: Invocation): unknown {
    return Reflect.apply(call.#method, call.#receiver, call.args);
  }
}

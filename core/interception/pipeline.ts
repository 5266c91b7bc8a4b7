import { describe, invalid } from '../errors.js';
import { Invocation, type Interceptor, type JoinPoint, type Method, type Next } from './call.js';

/** The interceptors of one member, composed once. A call enters as `first(call, next)`. */
export interface Pipeline {
  readonly joinPoint: JoinPoint;
  readonly aspectNames: readonly string[];
  readonly first: Interceptor;
  readonly next: Next;
}

export interface Stage {
  readonly aspectName: string;
  readonly interceptor: Interceptor;
}

/** Each position gets a `next` of its own, so calling it twice or late needs no bookkeeping. */
export function compose(joinPoint: JoinPoint, stages: readonly Stage[]): Pipeline | undefined {
  let inner: Pick<Pipeline, 'first' | 'next'> | undefined;
  for (const { aspectName, interceptor } of stages.toReversed()) {
    const reject = (value: unknown): never => {
      throw invalid(
        `The aspect ${aspectName} on ${joinPoint.service}.${String(joinPoint.name)} called next ` +
          `with ${describe(value)}. Pass it the call: next(call), or next(call.withArgs(...)).`,
      );
    };
    const next = inner ? toInterceptor(inner.first, inner.next, reject) : toMethod(reject);
    inner = { first: interceptor, next };
  }
  if (!inner) return undefined;
  const aspectNames = stages.map((stage) => stage.aspectName);
  return { joinPoint, aspectNames, first: inner.first, next: inner.next };
}

/** The one road from a wrapper to its method. */
export function runThrough(
  pipeline: Pipeline | undefined,
  service: object,
  method: Method,
  receiver: unknown,
  args: unknown[],
): unknown {
  if (pipeline === undefined) return Reflect.apply(method, receiver, args);
  const { joinPoint, first, next } = pipeline;
  return first(new Invocation(joinPoint, service, args, method, receiver), next);
}

function toInterceptor(interceptor: Interceptor, next: Next, reject: Next): Next {
  return (call) => (call instanceof Invocation ? interceptor(call, next) : reject(call));
}

function toMethod(reject: Next): Next {
  return (call) => (call instanceof Invocation ? Invocation.runMethod(call) : reject(call));
}

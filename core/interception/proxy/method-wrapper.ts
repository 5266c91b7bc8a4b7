import { Invocation } from '../call.js';
import type { Method } from '../reflection/functions.js';
import { copyMetadata } from '../reflection/metadata.js';
import { isPlainPromise } from '../reflection/objects.js';
import { answerIfAsked } from '../reflection/originals.js';
import type { WovenMethod } from '../weaver.js';

/** The three faces of one wrapped object. */
export interface Wrapped {
  readonly proxy: object;
  readonly target: object;
  /** The target without any proxy: it differs when a proxy is wrapped again. */
  readonly service: object;
}

/**
 * What a proxy hands out for a method: a Proxy of that method. It costs little to make, and has the
 * method's name, arity and properties by itself.
 */
export function wrapMethod(owner: Wrapped, key: PropertyKey, woven: WovenMethod): Method {
  const traps = key === 'then' ? new ThenTraps(owner, woven) : new MethodTraps(owner, woven);
  return woven.hasMetadata ? copyMetadata(woven.method, traps.wrapper) : traps.wrapper;
}

class MethodTraps implements ProxyHandler<Method> {
  protected readonly owner: Wrapped;
  private readonly woven: WovenMethod;
  readonly wrapper: Method;

  constructor(owner: Wrapped, woven: WovenMethod) {
    this.owner = owner;
    this.woven = woven;
    this.wrapper = new Proxy(woven.method, this);
  }

  /** Runs the method on the target, and gives the proxy where the method gives the target. */
  apply(method: Method, calledOn: unknown, args: unknown[]): unknown {
    const { proxy, target, service } = this.owner;
    const { pipeline, isAsync } = this.woven;
    const receiver = calledOn === proxy ? target : calledOn;
    let result: unknown;
    if (pipeline === undefined) result = Reflect.apply(method, receiver, args);
    else {
      const { joinPoint, first, next } = pipeline;
      result = first(new Invocation(joinPoint, service, args, method, receiver), next);
    }
    if (result === target) return proxy;
    // Any other thenable came from an interceptor, and `then` could change it or set it off.
    return isAsync && isPlainPromise(result) ? result.then(showProxy(this.owner)) : result;
  }

  getPrototypeOf(method: Method): object | null {
    answerIfAsked(this.wrapper, { method });
    return Reflect.getPrototypeOf(method);
  }
}

/** A thenable that resolves to itself, as Fastify's instance does, must resolve to its proxy. */
class ThenTraps extends MethodTraps {
  override apply(then: Method, calledOn: unknown, args: unknown[]): unknown {
    const [onValue, ...others] = args;
    if (typeof onValue !== 'function') return super.apply(then, calledOn, args);
    const show = showProxy(this.owner);
    const onShownValue = (...values: unknown[]): unknown =>
      (onValue as Method)(...values.map(show));
    return super.apply(then, calledOn, [onShownValue, ...others]);
  }
}

function showProxy({ proxy, target }: Wrapped): (value: unknown) => unknown {
  return (value) => (value === target ? proxy : value);
}

import { isObject, wrapperOf, type ServiceWrapper } from '../../interception/index.js';
import type { Binding } from '../bindings/binding.js';

/** By the binding's target, which forks share. A factory may give one object many times. */
const wovenInPlace = /* @__PURE__ */ new WeakMap<object, WeakSet<object>>();

/** Wraps a container's services, and knows again those that have its container-wide aspects. */
export class WrappedServices {
  /** A proxy tells what made it, so only that is kept. A service woven in place is kept itself. */
  readonly #withContainerAspects = new WeakSet<object>();
  #hasAny = false;

  has(service: unknown): boolean {
    if (!this.#hasAny || !isObject(service)) return false;
    return (
      this.#withContainerAspects.has(service) ||
      this.#withContainerAspects.has(wrapperOf(service) ?? service)
    );
  }

  /** Notes that this wrapper holds the container-wide aspects. */
  addWrapper(wrapper: ServiceWrapper): void {
    this.#hasAny = true;
    this.#withContainerAspects.add(wrapper);
  }

  wrapInPlace(instance: object, wrapper: ServiceWrapper, { target }: Binding): object {
    const woven = wovenInPlace.get(target as object) ?? new WeakSet();
    if (!woven.has(instance)) wrapper.wrap(instance);
    if (target?.kind !== 'class') wovenInPlace.set(target as object, woven.add(instance));
    if (this.#withContainerAspects.has(wrapper)) this.#withContainerAspects.add(instance);
    return instance;
  }
}

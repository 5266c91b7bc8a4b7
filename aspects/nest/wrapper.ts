import { HeddleError, intercept, type InterceptOptions } from '../../core/index.js';
import { isError, isPlainObject } from '../values/kinds.js';
import type { Build, Provider } from './injector.js';
import type { Settings } from './options.js';
import {
  describeProvider,
  hasPrototypeHandlers,
  isNestClass,
  isService,
  roleOf,
  tokenName,
} from './providers.js';

/** Puts one application's aspects around its providers, and reports those that it cannot reach. */
export class ProviderWrapper {
  readonly #settings: readonly Settings[];
  /** What each object was given out as, so that one under two tokens is wrapped once. */
  readonly #wrapped = new WeakMap<object, object>();
  readonly #reported = new WeakSet<Provider>();

  constructor(settings: readonly Settings[]) {
    this.#settings = settings;
  }

  async build(provider: Provider, build: Build): Promise<unknown> {
    if (this.#settingsFor(provider).length === 0) return build();
    if (provider.inject) {
      return build(async (make, injected) => this.#fromFactory(provider, await make(), injected));
    }
    if (hasPrototypeHandlers(provider)) {
      this.report(
        provider,
        'has handlers that Nest calls through the class, where no aspect sees them. Put ' +
          '@intercepted on the class',
      );
    } else if (!provider.forwardRef) {
      return build((make) => this.#wrap(provider, make() as object));
    }
    // A proxy will not do: consumers hold the very instance, or handlers would run on the proxy.
    return this.#wrap(provider, (await build()) as object, { mode: 'inPlace' });
  }

  /** Reports a value with methods. One that a test has put in a provider's place is a mock. */
  checkValue(provider: Provider): void {
    if (provider.metatype || provider.inject === null || !isOwnService(provider.instance)) return;
    this.report(provider, 'is a value, so it gets no aspects. Provide it with useFactory');
  }

  /** Once for each provider. The text ends in a remedy, to which the other remedy is added. */
  report(provider: Provider, text: string): void {
    if (this.#reported.has(provider)) return;
    this.#reported.add(provider);
    for (const { report } of this.#settingsFor(provider)) {
      report(`${describeProvider(provider)} ${text}, or list it in \`exclude\`.`);
    }
  }

  #fromFactory(provider: Provider, result: unknown, injected: unknown[]): unknown {
    // What a factory only hands on was dealt with as the provider that it is.
    if (injected.includes(result) || !isOwnService(result)) return result;
    const hasNoClass = typeof result === 'function' || isPlainObject(result);
    return this.#wrap(provider, result, { label: hasNoClass ? tokenName(provider) : undefined });
  }

  #wrap(provider: Provider, instance: object, options?: InterceptOptions): object {
    const known = this.#wrapped.get(instance);
    if (known) return known;
    const settings = this.#settingsFor(provider).filter(
      ({ excluded }) => !excluded.has(instance.constructor),
    );
    if (settings.length === 0) return instance;
    try {
      const aspects = settings.flatMap((each) => each.aspects);
      const wrapped = intercept(instance, aspects, options);
      this.#wrapped.set(instance, wrapped).set(wrapped, wrapped);
      return wrapped;
    } catch (cause) {
      const message =
        `HeddleModule cannot wrap ${describeProvider(provider)}. List it in \`exclude\`, or mend ` +
        `this: ${isError(cause) ? cause.message : String(cause)}`;
      throw new HeddleError('INVALID', message, { cause });
    }
  }

  #settingsFor(provider: Provider): Settings[] {
    const role = roleOf(provider);
    const names = [provider.token, provider.metatype, provider.host?.metatype];
    return this.#settings.filter(
      ({ controllers, excluded }) =>
        (role === 'provider' || (role === 'controller' && controllers)) &&
        !names.some((name) => excluded.has(name)),
    );
  }
}

function isOwnService(value: unknown): value is object {
  return isService(value) && !isNestClass(value.constructor);
}

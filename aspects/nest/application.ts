import { Scope } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { invalid } from '../options/rules.js';
import { reporter } from '../reporting/faults.js';
import { hasMethods } from '../values/kinds.js';
import {
  watchInjector,
  type Build,
  type InjectorListener,
  type Modules,
  type Provider,
} from './injector.js';
import type { Settings } from './options.js';
import { describeProvider, isNestModule, isService, roleOf } from './providers.js';
import { SettingsNeeds } from './settings-needs.js';
import { settingsLoaderOf, type LoadSettings } from './settings-provider.js';
import { ProviderWrapper } from './wrapper.js';

const SLOW_FACTORY_MS = 10_000;

/** Gives each application that starts with a `HeddleModule` an `Application`. Others stay as they are. */
export function watchApplications(): void {
  const applications = new WeakMap<Modules, Application | undefined>();
  watchInjector((modules) => {
    if (!applications.has(modules)) {
      const providers = providersOf(modules).filter(settingsLoaderOf);
      const isInTime = providers.length > 0 && !hasStarted(modules);
      applications.set(modules, isInTime ? new Application(modules, providers) : undefined);
    }
    return applications.get(modules);
  });
}

/** Holds providers back until the aspects exist, so that nobody ever gets one without them. */
class Application implements InjectorListener {
  readonly #modules: Modules;
  /** For each `HeddleModule`, its settings once they are loaded. */
  readonly #settings: Map<Provider, Settings | undefined>;
  readonly #needs = new SettingsNeeds();
  readonly #ready: Promise<void>;
  #start!: () => void;
  #fail!: (error: Error) => void;
  #wrapper: ProviderWrapper | undefined;

  constructor(modules: Modules, settingsProviders: Provider[]) {
    this.#modules = modules;
    this.#settings = new Map(settingsProviders.map((provider) => [provider, undefined]));
    for (const provider of settingsProviders) this.#needs.add(provider);
    this.#ready = new Promise((resolve, reject) => {
      this.#start = resolve;
      this.#fail = reject;
    });
    // Providers may not be waiting yet when it fails.
    this.#ready.catch(() => {});
  }

  onDependency(consumer: Provider, dependency: Provider): void {
    if (this.#wrapper) return;
    this.#needs.addDependency(consumer, dependency);
    const scoped = [...this.#needs.providers].find(({ scope }) => scope === Scope.REQUEST);
    if (!scoped) return;
    this.#fail(
      invalid(
        `HeddleModule.forRootAsync() needs ${describeProvider(scoped)}, which is request-scoped, ` +
          'but aspects are made once. Let them read the request from an AsyncLocalStorage.',
      ),
    );
  }

  async onBuild(provider: Provider, build: Build): Promise<unknown> {
    if (this.#settings.has(provider)) return build((_, injected) => this.#load(provider, injected));
    if (!this.#wrapper) await Promise.race([this.#ready, this.#needs.whenNeeded(provider)]);
    if (!this.#wrapper || this.#needs.providers.has(provider)) return build();

    // Nest builds a module's class once, in a lazy module too. Values it does not build.
    if (provider.host && provider.token === provider.host.metatype) {
      for (const each of provider.host.providers.values()) this.#wrapper.checkValue(each);
    }
    return this.#wrapper.build(provider, build);
  }

  async #load(provider: Provider, injected: unknown[]): Promise<object> {
    const load = settingsLoaderOf(provider) as LoadSettings;
    const settings = await warningIfSlow(() => load(injected));
    const all = [...this.#settings.set(provider, settings).values()];
    if (all.every((each) => each !== undefined)) {
      this.#wrapper = new ProviderWrapper(all);
      this.#reportNeeds(this.#wrapper);
      this.#start();
    }
    return { onModuleInit: () => this.#checkExpected(settings) };
  }

  #reportNeeds(wrapper: ProviderWrapper): void {
    for (const provider of this.#needs.providers) {
      if (this.#settings.has(provider) || !isService(provider.instance)) continue;
      wrapper.report(
        provider,
        'is needed to make the aspects, so it gets none. Wrap it with intercept()',
      );
    }
  }

  #checkExpected({ expected }: Settings): void {
    const services = providersOf(this.#modules).flatMap((provider) =>
      roleOf(provider) ? [provider.instance, provider.metatype?.prototype as unknown] : [],
    );
    for (const { aspectName, method } of expected) {
      if (services.some((service) => hasMethods(service, method))) continue;
      throw invalid(
        `The aspect ${aspectName} names the method ${JSON.stringify(method)}, which no provider ` +
          'has. Correct the name or, for a provider that is built later, write where(Class, aspect).',
      );
    }
  }
}

/** A factory that waits for a provider which is held back would hang with no word. */
async function warningIfSlow<Result>(load: () => Result): Promise<Awaited<Result>> {
  const timer = setTimeout(
    reporter('nest', {}),
    SLOW_FACTORY_MS,
    'Every provider is still waiting for the useFactory of HeddleModule.forRootAsync(). If that ' +
      'asks ModuleRef for a provider, list the provider in `inject` instead.',
  );
  try {
    return await load();
  } finally {
    clearTimeout(timer);
  }
}

function providersOf(modules: Modules): Provider[] {
  return [...modules.values()].flatMap(({ providers, controllers }) => [
    ...providers.values(),
    ...controllers.values(),
  ]);
}

function hasStarted(modules: Modules): boolean {
  return Boolean(
    [...modules.values()].find(isNestModule)?.providers.get(ModulesContainer)?.instance,
  );
}

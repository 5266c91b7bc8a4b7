import type { FactoryProvider } from '@nestjs/common';
import { invalid } from '../options/rules.js';
import type { Provider } from './injector.js';
import type { Settings } from './options.js';

export type LoadSettings = (injected: unknown[]) => Settings | Promise<Settings>;

// Registered, so that one copy of Heddle can serve the modules of another.
const LOAD = /* @__PURE__ */ Symbol.for('heddle.nest.loadSettings');

/** The one provider of a `HeddleModule`. Nest injects into it, and `Application` builds it. */
export function settingsProvider(
  load: LoadSettings,
  inject: FactoryProvider['inject'],
): FactoryProvider {
  // Nest runs this only where no `Application` stands in for it.
  const refuse = (): never => {
    throw invalid(
      "HeddleModule cannot reach this application's providers. Import it in a module that is not " +
        'loaded lazily, and see with `npm ls @nestjs/core` that there is one copy, of version 10 to 12.',
    );
  };
  return {
    // Nest 10 takes dynamic modules that look alike for one.
    provide: `HeddleModule settings ${Math.random().toString(36).slice(2)}`,
    useFactory: Object.assign(refuse, { [LOAD]: load }),
    inject,
  };
}

export function settingsLoaderOf({ metatype }: Provider): LoadSettings | undefined {
  return (metatype as { [LOAD]?: LoadSettings } | null | undefined)?.[LOAD];
}

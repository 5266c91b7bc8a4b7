// Heddle's aspects on every provider of a NestJS application. Nest's own interceptors skip those.
import 'reflect-metadata';
import { Injectable, Module, Scope, type INestApplicationContext } from '@nestjs/common';
import { ModulesContainer, NestFactory } from '@nestjs/core';
import { intercept, intercepted, isIntercepted, type Aspect } from 'heddle';
import { logging } from 'heddle/aspects';

/** Nest has injected its providers by now, so they are woven in place rather than replaced. */
function interceptProviders(app: INestApplicationContext, aspects: Aspect[]): void {
  const modules = [...app.get(ModulesContainer).values()].filter(
    ({ name }) => name !== 'InternalCoreModule',
  );
  for (const module of modules) {
    for (const provider of module.providers.values()) {
      const { instance, metatype, inject } = provider;
      // Only class providers: no values, no factories, and none that Nest adds to each module.
      if (!metatype || inject || metatype === module.metatype) continue;
      if (!provider.isDependencyTreeStatic() || provider.isTransient) {
        // Its instances are yet to be made, so the class is woven.
        intercepted(...aspects)(metatype as new () => unknown);
      } else if (instance instanceof Object && !isIntercepted(instance)) {
        intercept(instance, aspects, { mode: 'inPlace' });
      }
    }
  }
}

@Injectable()
class Stock {
  reserve(): void {}
}

@Injectable({ scope: Scope.REQUEST })
class Orders {
  constructor(private readonly stock: Stock) {}

  place(): void {
    this.stock.reserve();
  }
}

@Module({ providers: [Stock, Orders] })
class ShopModule {}

const app = await NestFactory.createApplicationContext(ShopModule, { logger: false });
interceptProviders(app, [logging()]);
(await app.resolve(Orders)).place();
await app.close();

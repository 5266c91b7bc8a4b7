// Heddle's aspects on every service of an awilix container.
import { asClass, asValue, createContainer, type AwilixContainer } from 'awilix';
import { intercept, type Aspect } from 'heddle';
import { logging } from 'heddle/aspects';

/** Call it after the registrations, and before the first `resolve`. */
function interceptAll(container: AwilixContainer, aspects: Aspect[]): void {
  for (const [name, resolver] of Object.entries(container.registrations)) {
    // Values and aliases have no lifetime of their own.
    if (!resolver.lifetime) continue;
    container.register(name, {
      ...resolver,
      resolve(scope) {
        const service: unknown = resolver.resolve(scope);
        const isService = service instanceof Object && !(service instanceof Promise);
        return isService ? intercept(service, aspects) : service;
      },
    });
  }
}

class Stock {
  reserve(): void {}
}

class Orders {
  constructor(private readonly deps: { stock: Stock; shelves: string[] }) {}

  place(): void {
    this.deps.shelves.forEach(() => this.deps.stock.reserve());
  }
}

const container = createContainer().register({
  shelves: asValue(['top']),
  stock: asClass(Stock).singleton(),
  orders: asClass(Orders).scoped(),
});
interceptAll(container, [logging()]);
container.createScope().resolve<Orders>('orders').place();

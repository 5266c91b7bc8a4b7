// Heddle's aspects on every service of an InversifyJS container.
import { intercept, isIntercepted, type Aspect } from 'heddle';
import { logging } from 'heddle/aspects';
import {
  Container,
  ContainerModule,
  inject,
  injectable,
  type Bind,
  type ServiceIdentifier,
} from 'inversify';

// Inversify's activation hooks go by identifier, so one is added as each identifier is bound.
class InterceptingContainer extends Container {
  readonly #watched = new Set<ServiceIdentifier>();

  constructor(private readonly aspects: Aspect[]) {
    super();
  }

  override bind<T>(id: ServiceIdentifier<T>) {
    return super.bind(this.#watch(id));
  }

  override load(...modules: ContainerModule[]): void {
    const watching = (module: ContainerModule) =>
      new ContainerModule((options) => {
        const bind: Bind = (id) => options.bind(this.#watch(id));
        return module.load({ ...options, bind });
      });
    super.load(...modules.map(watching));
  }

  #watch<T>(id: ServiceIdentifier<T>): ServiceIdentifier<T> {
    if (this.#watched.has(id)) return id;
    this.#watched.add(id);
    this.onActivation(id, (_context, service) => {
      const isService = service instanceof Object && !isIntercepted(service);
      return isService ? intercept(service, this.aspects) : service;
    });
    return id;
  }
}

@injectable()
class Stock {
  reserve(): void {}
}

@injectable()
class Orders {
  constructor(@inject(Stock) private readonly stock: Stock) {}

  place(): void {
    this.stock.reserve();
  }
}

const container = new InterceptingContainer([logging()]);
container.load(new ContainerModule(({ bind }) => void bind(Stock).toSelf().inSingletonScope()));
container.bind(Orders).toSelf();
container.get(Orders).place();

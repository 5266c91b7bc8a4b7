// Every call is logged before and after, and the service never mentions logging.
import { Container, intercept } from 'heddle';
import { logging } from 'heddle/aspects';

class ProductService {
  readonly #names = ['lamp'];

  static taxOn(price: number): number {
    return price / 5;
  }

  add(name: string): void {
    this.#names.push(name);
  }

  async list(): Promise<string[]> {
    return this.#names;
  }
}

const log = logging({ args: true, result: true });

const container = new Container();
container.bind(ProductService).toSelf().intercept(log);

const products = container.get(ProductService);
products.add('desk');
await products.list();

// A class is an object too, and its statics are its methods.
intercept(ProductService, [log]).taxOn(100);

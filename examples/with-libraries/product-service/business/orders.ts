import { Roles, Transactional } from '../annotations.js';
import type { ProductRepository } from './products.js';
import type { Db, Log, User } from './types.js';

export interface Order {
  readonly buyer: string;
  readonly product: string;
  readonly count: number;
}

export class OrderRepository {
  constructor(private readonly db: Db) {}

  async add({ buyer, product, count }: Order): Promise<void> {
    const sql = 'insert into orders (buyer, product, count) values ($1, $2, $3)';
    await this.db().query(sql, [buyer, product, count]);
  }

  async findByBuyer(buyer: string): Promise<Order[]> {
    const sql = 'select buyer, product, count from orders where buyer = $1 order by id';
    return (await this.db().query<Order>(sql, [buyer])).rows;
  }
}

@Roles(['buyer'])
export class Orders {
  constructor(
    private readonly orders: OrderRepository,
    private readonly products: ProductRepository,
    private readonly user: () => User,
    private readonly log: Log,
  ) {}

  @Transactional
  async place(product: string, count: number): Promise<Order> {
    const order = { buyer: this.user().name, product, count };
    await this.orders.add(order);
    await this.products.takeFromStock(product, count);
    this.log.info(`${order.buyer} ordered ${count} of ${product}`);
    return order;
  }

  async list(): Promise<Order[]> {
    return this.orders.findByBuyer(this.user().name);
  }
}

import { Roles } from '../annotations.js';
import type { Db, Log } from './types.js';

export interface Product {
  readonly name: string;
  readonly cents: number;
}

export class UnknownProduct extends Error {}
export class OutOfStock extends Error {}

export class ProductRepository {
  constructor(private readonly db: Db) {}

  async findByName(term: string): Promise<Product[]> {
    const sql = 'select name, cents from products where strpos(name, $1) > 0 order by name';
    return (await this.db().query<Product>(sql, [term])).rows;
  }

  async setPrice(name: string, cents: number): Promise<void> {
    const sql = 'update products set cents = $2 where name = $1';
    const { affectedRows } = await this.db().query(sql, [name, cents]);
    if (!affectedRows) throw new UnknownProduct(`There is no ${name}.`);
  }

  async takeFromStock(name: string, count: number): Promise<void> {
    const sql = 'update products set stock = stock - $2 where name = $1 and stock >= $2';
    const { affectedRows } = await this.db().query(sql, [name, count]);
    if (!affectedRows) throw new OutOfStock(`The stock of ${name} is below ${count}.`);
  }
}

/** Lives for one request, and counts that request's searches. */
export class Catalogue {
  #searches = 0;

  constructor(
    private readonly products: ProductRepository,
    private readonly log: Log,
  ) {}

  async search(term: string): Promise<Product[]> {
    this.#searches++;
    return this.products.findByName(term);
  }

  @Roles(['admin'])
  async reprice(name: string, cents: number): Promise<void> {
    await this.products.setPrice(name, cents);
    this.log.info(`${name} now costs ${cents} cents`);
  }

  close(): number {
    return this.#searches;
  }
}

import type { PGlite } from '@electric-sql/pglite';
import { token } from 'heddle';

export interface Product {
  readonly name: string;
  readonly cents: number;
}

export const Database = token<PGlite>('Database');

export class ProductRepository {
  static inject = [Database] as const;
  constructor(private readonly database: PGlite) {}

  async findByName(term: string): Promise<Product[]> {
    const sql = 'select name, cents from products where strpos(name, $1) > 0 order by name';
    return (await this.database.query<Product>(sql, [term])).rows;
  }
}

/** Lives for one request, and counts that request's searches. */
export class Catalogue {
  static inject = [ProductRepository] as const;
  #searches = 0;
  constructor(private readonly products: ProductRepository) {}

  async search(term: string): Promise<Product[]> {
    this.#searches++;
    return this.products.findByName(term);
  }

  close(): number {
    return this.#searches;
  }
}

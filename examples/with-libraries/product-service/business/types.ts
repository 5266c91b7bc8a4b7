import type { PGlite } from '@electric-sql/pglite';

/** Gives the running transaction, or else the database. */
export type Db = () => Pick<PGlite, 'query'>;

export interface Log {
  info(message: string): void;
}

export interface User {
  readonly name: string;
  readonly roles: readonly string[];
}

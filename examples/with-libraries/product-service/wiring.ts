import { PGlite } from '@electric-sql/pglite';
import { Container, token, type Aspect } from 'heddle';
import { logging, validation, type LogEntry } from 'heddle/aspects';
import { current } from 'heddle/node';
import type { Logger } from 'winston';
import { z } from 'zod';
import { Catalogue, Database, ProductRepository } from './products.js';

export const RequestId = token<string>('RequestId');
const RequestLog = token<Aspect>('RequestLog');

export function wire(logger: Logger): Container {
  const container = new Container();
  container.bind(RequestId).toScopeValue();
  container.bind(Database).toAsyncFactory(openDatabase).inSingletonScope();

  // One aspect for the whole process, which asks for the running request's id at each entry.
  const requestLog = (requestId: () => string): Aspect =>
    logging({
      args: true,
      logger: { log: (entry: LogEntry) => logger.log({ ...entry, requestId: requestId() }) },
    });
  container
    .bind(RequestLog)
    .toFactory(requestLog, [current(RequestId)])
    .inSingletonScope();

  container.bind(ProductRepository).toSelf().inSingletonScope().intercept(RequestLog);
  container
    .bind(Catalogue)
    .toSelf()
    .inRequestScope()
    .intercept(RequestLog, validation<Catalogue>({ search: { args: [z.string().min(1)] } }))
    .onDeactivation((catalogue) => catalogue.close());

  container.verify();
  return container;
}

async function openDatabase(): Promise<PGlite> {
  const database = await PGlite.create();
  await database.exec(`
    create table products (name text primary key, cents integer not null);
    insert into products values ('lamp', 2500), ('desk lamp', 4000), ('desk', 12000);`);
  return database;
}

import type { PGlite, Transaction } from '@electric-sql/pglite';
import { consumer, Container, token, where, type Aspect } from 'heddle';
import { cache, logging, validation } from 'heddle/aspects';
import { transactions, type Transactions } from 'heddle/aspects/transactions';
import { current } from 'heddle/node';
import type { Logger } from 'winston';
import { z } from 'zod';
import { Roles, Transactional } from './annotations.js';
import { Authorization } from './authorization.js';
import { OrderRepository, Orders } from './business/orders.js';
import { Catalogue, ProductRepository } from './business/products.js';
import type * as business from './business/types.js';
import { openDatabase } from './database.js';

export const RequestId = token<string>('RequestId');
export const User = token<business.User>('User');
const Database = token<PGlite>('Database');
const Tx = token<Transactions<PGlite | Transaction>>('Tx');
const Db = token<business.Db>('Db');
const Log = token<business.Log>('Log');
const CallLog = token<Aspect>('CallLog');
const InTransaction = token<Aspect>('InTransaction');

export function wire(logger: Logger): Container {
  const container = new Container({ defaultScope: 'singleton' });
  container.bind(RequestId).toScopeValue();
  container.bind(User).toScopeValue();
  container.bind(Authorization).toSelf([current(User)]);
  bindServices(container);
  bindStorage(container);
  bindLogs(container, logger);

  // The first is outermost: a refused call is logged, and begins no transaction.
  container.intercept(
    where([Catalogue, Orders, '*Repository.*'], CallLog),
    where(Roles, Authorization),
    where(Transactional, InTransaction),
  );

  for (const warning of container.verify().warnings) logger.warn(warning.message);
  return container;
}

function bindServices(container: Container): void {
  const searches = cache({ ttlMs: 60_000 });
  const text = z.string().min(1);
  const amount = z.int32().positive();

  container.bind(OrderRepository).toSelf([Db]);
  container
    .bind(ProductRepository)
    .toSelf([Db])
    .intercept(where('findByName', searches), where('setPrice', searches.evicts('findByName')));
  container
    .bind(Orders)
    .toSelf([OrderRepository, ProductRepository, current(User), Log])
    .intercept(validation<Orders>({ place: { args: [text, amount] } }));
  container
    .bind(Catalogue)
    .toSelf([ProductRepository, Log])
    .inRequestScope()
    .intercept(
      validation<Catalogue>({ search: { args: [text] }, reprice: { args: [text, amount] } }),
    )
    .onDeactivation((catalogue) => catalogue.close());
}

function bindStorage(container: Container): void {
  // PGlite has no callback form for savepoints, and `required()` begins only on the root.
  const transactionsOn = (root: PGlite) =>
    transactions({ root, begin: (_parent, work) => root.transaction(work) });

  container.bind(Database).toAsyncFactory(openDatabase);
  container.bind(Tx).toFactory(transactionsOn, [Database]);
  container.bind(Db).toFactory((tx) => tx.current, [Tx]);
  container.bind(InTransaction).toFactory((tx) => tx.required(), [Tx]);
}

function bindLogs(container: Container, logger: Logger): void {
  const requestId = container.get(current(RequestId));
  const context = () => ({ requestId: requestId() });
  const logFor = (service: string | undefined): business.Log => ({
    info: (message) => logger.info(message, { service, ...context() }),
  });

  container.bind(CallLog).toValue(logging({ logger, context, args: true }));
  // Transient, so that each class gets a log of its own, which bears its name.
  container
    .bind(Log)
    .toFactory((request) => logFor(request?.type?.name), [consumer()])
    .inTransientScope();
}

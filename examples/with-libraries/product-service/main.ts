import type { AddressInfo } from 'node:net';
import winston from 'winston';
import { createApp } from './app.js';
import { wire } from './wiring.js';

const container = wire(winston.createLogger({ transports: [new winston.transports.Console()] }));
// Opens the database and builds the singletons now, so that a fault shows before the first request.
await container.start();

const server = createApp(container).listen(
  Number(process.env.PORT ?? 3000),
  '127.0.0.1',
  (error) => {
    if (error) throw error;
    console.log(`Try http://127.0.0.1:${(server.address() as AddressInfo).port}/products?q=lamp`);
  },
);
process.once('SIGINT', () => server.close(() => void container.dispose()));

import express, { type ErrorRequestHandler, type Express } from 'express';
import type { Container } from 'heddle';
import { ValidationError } from 'heddle/aspects';
import { runInScope } from 'heddle/node';
import { randomUUID } from 'node:crypto';
import { Catalogue } from './products.js';
import { RequestId } from './wiring.js';

export function createApp(container: Container): Express {
  const app = express();

  app.get('/products', async (request, response) => {
    const id = randomUUID();
    response.set('x-request-id', id);
    const products = await runInScope(container, async (scope) => {
      const catalogue = await scope.provide(RequestId, id).getAsync(Catalogue);
      return catalogue.search(request.query.q as string);
    });
    response.json(products);
  });

  const badRequest: ErrorRequestHandler = (error, _request, response, next) => {
    if (error instanceof ValidationError) response.status(400).json({ issues: error.issues });
    else next(error);
  };
  return app.use(badRequest);
}

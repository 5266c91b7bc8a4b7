import test from 'ava';
import { join } from 'node:path';
import { folder, node } from '../../support/index.js';
import { examplesIn } from '../../support/markdown.js';
import { startRedis } from '../support.js';
import { mockApi } from './support.js';

const [show, ...examples] = examplesIn('docs/guides/clients.md');

/** The reader's `clients.js`, with only the clients that the example imports. */
async function clientsFor(t, source) {
  if (/{ (openai|stripe) }/.test(source)) {
    const { openai, stripe } = await mockApi(t);
    return `
      import OpenAI from 'openai';
      import Stripe from 'stripe';
      export const openai = new OpenAI(${JSON.stringify(openai)});
      export const stripe = new Stripe('sk_test_dummy', ${JSON.stringify(stripe)});`;
  }
  if (source.includes('{ redis }')) {
    return `
      import { Redis } from 'ioredis';
      export const redis = new Redis('${(await startRedis(t)).url}');`;
  }
  return `
    import { PGlite } from '@electric-sql/pglite';
    import { pgTable, text } from 'drizzle-orm/pg-core';
    import { drizzle } from 'drizzle-orm/pglite';
    export const pglite = new PGlite();
    await pglite.exec('create table users (name text primary key)');
    export const users = pgTable('users', { name: text().primaryKey() });
    export const db = drizzle(pglite);`;
}

for (const [index, { source, output }] of examples.entries()) {
  test.serial(`example ${index + 1} of the guide to clients prints what it says`, async (t) => {
    const files = {
      'show.js': show.source,
      'clients.js': await clientsFor(t, source),
      // The clients' connections would keep the program running.
      'main.js': `${source}\nprocess.exit();`,
    };
    const path = folder(t, files, join(import.meta.dirname, 'build'));
    const { stdout, stderr } = await node([join(path, 'main.js')]);
    t.regex(stderr + stdout, output);
  });
}

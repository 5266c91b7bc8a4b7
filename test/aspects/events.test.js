import test from 'ava';
import { intercept } from 'heddle';
import { events } from 'heddle/aspects';
import { setTimeout as sleep } from 'node:timers/promises';
import { map } from 'rxjs';
import { faults } from '../support/logs.js';

test('a subscriber sees the start and the end, and without one nothing is done', async (t) => {
  const aspect = events();
  const promise = Promise.resolve('found');
  const service = intercept({ find: () => promise }, [aspect], { label: 'Shop' });
  t.is(service.find(), promise);
  const seen = [];
  aspect.calls$.subscribe((event) => seen.push(event));
  await service.find('lamp');
  const facts = { id: 1, service: 'Shop', method: 'find', args: ['lamp'] };
  t.deepEqual(seen[0], { phase: 'start', ...facts });
  t.like(seen[1], { phase: 'end', ...facts, outcome: { kind: 'returned', value: 'found' } });
});

test('a subscriber that fails or calls the service harms neither the call nor the process', async (t) => {
  const { messages, onError } = faults();
  const aspect = events({ onError });
  const service = intercept({ run: () => 1 }, [aspect]);
  const fail = () => service.run()();
  aspect.calls$.subscribe(fail);
  aspect.calls$.pipe(map(String)).subscribe({ next: fail });
  aspect.calls$.pipe(map(fail)).subscribe();
  t.is(service.run(), 1);
  await sleep(5);
  t.is(messages.length, 5);
});

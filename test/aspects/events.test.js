import test from 'ava';
import { intercept } from 'heddle';
import { events } from 'heddle/aspects';
import { setTimeout as sleep } from 'node:timers/promises';
import { map, Subject, take } from 'rxjs';
import { evaluate } from '../support/index.js';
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

test('each call has the next id, and its own arguments', (t) => {
  const aspect = events();
  const seen = [];
  aspect.calls$.subscribe(({ id, args }) => seen.push([id, ...args]));
  const service = intercept({ run() {} }, [aspect]);
  service.run('a');
  service.run('b');
  t.deepEqual(seen, [
    [1, 'a'],
    [1, 'a'],
    [2, 'b'],
    [2, 'b'],
  ]);
});

test('a subscriber gets the end and the error of its own pipe, in either form', (t) => {
  const { messages, onError } = faults();
  const aspect = events({ onError });
  const seen = [];
  const complete = () => seen.push('complete');
  const error = ({ name }) => seen.push(name);
  const first$ = aspect.calls$.pipe(take(1));
  const failing$ = aspect.calls$.pipe(map(() => JSON.parse('{')));
  first$.subscribe({ complete });
  first$.subscribe(null, null, complete);
  first$.subscribe();
  failing$.subscribe({ error });
  failing$.subscribe(() => {}, error);
  intercept({ run() {} }, [aspect]).run();
  t.deepEqual([seen, messages], [['complete', 'complete', 'SyntaxError', 'SyntaxError'], []]);
});

test('a pipe that has ended no longer counts as a subscriber', (t) => {
  const aspect = events();
  const promise = Promise.resolve();
  const service = intercept({ run: () => promise }, [aspect]);
  aspect.calls$.pipe(take(1)).subscribe();
  t.not(service.run(), promise);
  t.is(service.run(), promise);
});

test('a call that a subscriber ends is published, and those that it makes are not', (t) => {
  const aspect = events();
  const subject = new Subject();
  const service = intercept({ watch: () => subject.asObservable(), stop() {}, other() {} }, [
    aspect,
  ]);
  const seen = [];
  aspect.calls$.subscribe(({ phase, method }) => {
    seen.push(`${phase} ${method}`);
    if (method !== 'stop') return;
    subject.complete();
    service.other();
  });
  service.watch().subscribe();
  service.stop();
  t.deepEqual(seen, ['start watch', 'start stop', 'end watch', 'end stop']);
});

test('a fault names its aspect, and one of onError itself is printed once', async (t) => {
  const { messages, onError } = faults();
  const aspect = events({ onError });
  aspect.calls$.pipe(take(1)).subscribe(() => JSON.parse('{'));
  intercept({ run() {} }, [aspect]).run();
  t.regex(messages[0], /^events: A subscriber failed/);

  const { stderr } = await evaluate(`
    import { intercept } from 'heddle';
    import { timing } from 'heddle/aspects';
    const fail = () => { throw 'broken'; };
    const service = intercept({ run() {} }, [timing({ onTiming: fail, onError: fail })]);
    service.run();
    service.run();`);
  t.is(stderr, 'heddle timing: onError failed. broken\n');
});

test('an accessor is named with its kind', (t) => {
  const aspect = events();
  const methods = new Set();
  aspect.calls$.subscribe(({ method }) => methods.add(method));
  const target = {
    get total() {
      return 1;
    },
    set total(_) {},
  };
  intercept(target, [aspect], { accessors: true }).total++;
  t.deepEqual([...methods], ['get total', 'set total']);
});

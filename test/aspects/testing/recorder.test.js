import test from 'ava';
import { intercept } from 'heddle';
import { recorder } from 'heddle/testing';
import { containerOf } from '../../support/services.js';

class Stock {
  reserve(item) {
    if (item === 'ghost') throw new Error('none left');
  }
}
class Orders {
  static inject = [Stock];
  constructor(stock) {
    this.stock = stock;
  }
  async place(item, ready) {
    await ready;
    this.stock.reserve(item);
    return 7;
  }
  *each(item) {
    yield this.stock.reserve(item);
  }
}
const wiring = containerOf(Stock, Orders);

function recorded() {
  const log = recorder();
  return [wiring.fork().intercept(log).get(Orders), log];
}

test('a recorder knows who called whom, through awaits and generators, and forks do not meet', async (t) => {
  const [[orders, log], [others, otherLog]] = [recorded(), recorded()];
  const ended = [];
  log.calls$.subscribe(({ method }) => ended.push(method));
  let release;
  const slow = orders.place('slow', new Promise((resolve) => (release = resolve)));
  await Promise.all([orders.place('quick', 0), others.place('other', 0)]);
  release();
  await slow;
  Array.from(orders.each('listed'));
  const reservations = log.calls.filter(({ service }) => service === 'Stock');
  t.deepEqual(
    reservations.map(({ args, caller }) => [args[0], caller.args[0]]),
    [
      ['quick', 'quick'],
      ['slow', 'slow'],
      ['listed', 'listed'],
    ],
  );
  t.deepEqual(ended, ['reserve', 'place', 'reserve', 'place', 'reserve', 'each']);
  t.is(otherLog.calls.length, 2);
});

test('the diagram shows the calls and their ends, since the last clear', async (t) => {
  const [orders, log] = recorded();
  await orders.place('lamp', 0);
  log.clear();
  await t.throwsAsync(orders.place('ghost', 0));
  t.deepEqual(log.toMermaid().split('\n  '), [
    'sequenceDiagram',
    'participant p0 as Caller',
    'participant p1 as Orders',
    'participant p2 as Stock',
    "p0->>p1: place('ghost', 0)",
    "p1->>p2: reserve('ghost')",
    'p2--xp1: threw Error#58; none left',
    'p1--xp0: threw Error#58; none left',
  ]);
});

test("users' text stays text in the diagram", (t) => {
  const hostile = 'a\nb->>c: <i>;%%';
  const log = recorder();
  intercept({ [hostile]: (text) => text }, [log], { label: hostile })[hostile](hostile);
  const lines = log.toMermaid().split('\n');
  t.is(lines.length, 5);
  for (const line of lines) t.notRegex(line.replace(/p\d--?>>p\d:|#\d+;/g, ''), /[<>;%:]/);
});

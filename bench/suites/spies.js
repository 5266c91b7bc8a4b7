import assert from 'node:assert/strict';
import { callEach, CLASS_COUNT, services } from '../fixtures.js';

/** Records `batch` calls, clears them, and starts again. Reading the records is not timed. */
function inBatches(batch, spies, { countCalls, clear }) {
  const run = callEach(spies);
  run(2 * CLASS_COUNT);
  for (const spy of spies) assert.equal(countCalls(spy), 2);

  let kept = 0;
  return (count) => {
    let done = 0;
    while (done < count) {
      const made = run(Math.min(batch - kept, count - done));
      done += made;
      kept = (kept + made) % batch;
      if (kept === 0) spies.forEach(clear);
    }
    return done;
  };
}

const heddle = (batch, mode) => async () => {
  const { calls, clearCalls, spy } = await import('heddle/testing');
  const spies = services().map((service) => spy(service, { mode }));
  return inBatches(batch, spies, {
    countCalls: (each) => calls(each, 'add').length,
    clear: (each) => clearCalls(each),
  });
};

const tinyspy = (batch) => async () => {
  const { spyOn } = await import('tinyspy');
  const spies = services();
  for (const service of spies) spyOn(service, 'add');
  return inBatches(batch, spies, {
    countCalls: ({ add }) => add.calls.length,
    clear: ({ add }) => add.reset(),
  });
};

const recording = (batch, target) => ({
  title: `Recording a call in a spy, cleared every ${batch.toLocaleString('en')} calls`,
  contenders: {
    'heddle proxy': heddle(batch, 'proxy'),
    'heddle in place': heddle(batch, 'inPlace'),
    tinyspy: tinyspy(batch),
  },
  ratios: [
    ['heddle proxy', 'tinyspy', target],
    ['heddle in place', 'tinyspy'],
  ],
});

export const spyLong = recording(200_000, 0.75);
// No target: a Proxy's trap alone takes most of tinyspy's time.
export const spyShort = recording(5000);

/** What a test does with a mock: makes it, stubs one method, calls it and checks the call. */
const oneTest = (options, holderIn) => async () => {
  const { anything, assertCalledWith, mock, stub } = await import('heddle/testing');
  const work = (count) => {
    let total = 0;
    for (let id = 0; id < count; id++) {
      const users = holderIn(mock(options));
      stub(users, 'count').withArgs({ where: anything() }).returns(1);
      total += users.count({ where: { id } });
      assertCalledWith(users, 'count', { where: { id } });
    }
    return total;
  };
  return Object.assign(work, { make: () => mock(options) });
};

export const mockInTest = {
  title: 'Making a mock, then one stub, call and assertion; the bytes are those of an unread mock',
  contenders: {
    'heddle flat': oneTest({}, (users) => users),
    'heddle deep': oneTest({ deep: true }, (prisma) => prisma.user),
  },
  ratios: [['heddle deep', 'heddle flat']],
};

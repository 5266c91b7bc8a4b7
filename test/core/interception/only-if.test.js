import test from 'ava';
import { annotation, intercept, marker, onlyIf, where } from 'heddle';
import { passThrough, step } from '../../support/index.js';

const variants = { listed: (group) => group, copied: (group) => ({ ...group }) };

for (const [variant, use] of Object.entries(variants)) {
  test(`onlyIf is asked once per call, with the arguments of that moment, when ${variant}`, (t) => {
    const trace = [];
    const isLoud = ({ args }) => (trace.push('asked'), args[0] === 'loud');
    const lower = (call, next) => next(call.withArgs(call.args[0].toLowerCase()));
    const group = onlyIf(isLoud, step(trace, 'a'), where('say', step(trace, 'b')));
    const service = intercept({ say: (text) => text }, [lower, use(group)]);
    t.deepEqual([service.say('LOUD'), service.say('quiet')], ['loud', 'quiet']);
    t.deepEqual(trace, ['asked', 'a', 'b', 'asked']);
  });

  test(`an inner onlyIf is asked only when the outer one holds, when ${variant}`, (t) => {
    const trace = [];
    const flag = (index) => (call) => (trace.push(`ask ${index}`), call.args[index]);
    const group = onlyIf(flag(0), onlyIf(flag(1), step(trace, 'both')), step(trace, 'first'));
    const service = intercept({ run: () => trace.splice(0) }, [use(group)]);
    t.deepEqual(service.run(false, true), ['ask 0']);
    t.deepEqual(service.run(true, false), ['ask 0', 'ask 1', 'first']);
    t.deepEqual(service.run(true, true), ['ask 0', 'ask 1', 'both', 'first']);
  });
}

test('each aspect keeps its order, and one answer holds for those that others stand between', (t) => {
  const trace = [];
  let isOn = false;
  const group = onlyIf(() => (isOn = !isOn), step(trace, 'inner', 1), step(trace, 'outer', -1));
  const service = intercept({ run: () => trace.splice(0) }, [step(trace, 'always'), group]);
  t.deepEqual([service.run(), service.run()], [['outer', 'always', 'inner'], ['always']]);
});

test('a predicate that is async, or is none, never lets a call past its aspects', (t) => {
  for (const predicate of [async () => false, true, class {}]) {
    t.throws(() => onlyIf(predicate, passThrough), { message: /sync predicate/ });
  }
  t.throws(() => onlyIf(() => true), { message: /no aspect/ });
  const late = onlyIf(() => Promise.resolve(false), passThrough);
  t.throws(() => intercept({ run: () => t.fail() }, [late]).run(), { message: /gave a promise/ });
});

test('a marker or an annotation is no predicate for onlyIf', (t) => {
  for (const mark of [marker('Audited'), annotation('Roles')]) {
    t.throws(() => onlyIf(mark, passThrough), { message: /Write where\(marker, aspect\)/ });
  }
});

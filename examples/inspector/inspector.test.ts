import { assertCalledWith, mock, recorder, stub } from 'heddle/testing';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Inspector, KeyReader } from './contracts.js';
import { container } from './wiring.js';

// The real wiring, with one service swapped. Each test has a fork of its own.
function inspectorReading(key: string) {
  const keys = mock<KeyReader>({ strict: true });
  stub(keys, 'readKey').resolves(key);
  const log = recorder();
  const fork = container.fork().intercept(log);
  fork.rebind(KeyReader).toValue(keys);
  return { inspector: fork.get(Inspector), keys, log };
}

void test('the key picks the processor, whatever the file is called', async () => {
  const { inspector, keys, log } = inspectorReading('1f8b');

  const finding = await inspector.inspect('LICENSE');

  assertCalledWith(keys, 'readKey', 'LICENSE');
  assert.equal(log.calls.at(-1)?.service, 'GzipProcessor');
  assert.equal(finding.type, 'damaged');
});

void test('a file with no key is empty, and is never opened', async () => {
  const { inspector } = inspectorReading('');

  assert.equal((await inspector.inspect('nowhere')).type, 'empty');
});

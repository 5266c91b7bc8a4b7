export {
  assertCalled,
  assertCalledTimes,
  assertCalledWith,
  assertCallOrder,
  assertNotCalled,
} from './assertions.js';
export { mock, type MockOptions } from './mock.js';
export type { CallRecord } from './record.js';
export { recorder, type Recorder } from './recorder.js';
export type { RecordedCall } from './sequence-diagram.js';
export { calls, clearCalls, spy, type SpyOptions } from './spy.js';
export { resetStubs, stub, type Stub } from './stub.js';

import { AssertionError } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { COUNT, invalid } from '../options/rules.js';
import { formatCall } from './format.js';
import type { ArgsOf, CallRecord, MethodName } from './record.js';
import { recordsOf } from './spy.js';

type Assertion = (...args: never[]) => void;

const MOST_LISTED = 30;

/** Fails unless the method was called. */
export function assertCalled<Service extends object>(
  service: Service,
  method: MethodName<Service>,
): void {
  if (callsOf(assertCalled, service, method).length > 0) return;
  fail(assertCalled, `Expected a call of ${method}.`, [service]);
}

/** Fails if the method was called. */
export function assertNotCalled<Service extends object>(
  service: Service,
  method: MethodName<Service>,
): void {
  if (callsOf(assertNotCalled, service, method).length === 0) return;
  fail(assertNotCalled, `Expected no call of ${method}.`, [service]);
}

/** Fails unless the method was called exactly this often. */
export function assertCalledTimes<Service extends object>(
  service: Service,
  method: MethodName<Service>,
  times: number,
): void {
  if (times !== 0 && !COUNT.accepts(times)) {
    throw invalid('assertCalledTimes() takes a whole number of calls.');
  }
  const { length } = callsOf(assertCalledTimes, service, method);
  if (length === times) return;
  fail(assertCalledTimes, `Expected ${times} call(s) of ${method}, but there were ${length}.`, [
    service,
  ]);
}

/** Fails unless some call of the method had arguments deeply equal to these. */
export function assertCalledWith<Service extends object, Name extends MethodName<Service>>(
  service: Service,
  method: Name,
  ...args: ArgsOf<Service, Name>
): void {
  if (
    callsOf(assertCalledWith, service, method).some((call) => isDeepStrictEqual(call.args, args))
  ) {
    return;
  }
  fail(assertCalledWith, `Expected the call ${formatCall(method, args)}.`, [service]);
}

/** Fails unless these calls started in this order. Others may come between them. */
export function assertCallOrder<const Services extends readonly object[]>(
  ...expected: {
    [Index in keyof Services]: readonly [Services[Index], NoInfer<MethodName<Services[Index]>>];
  }
): void {
  const steps = expected as readonly (readonly [object, string])[];
  if (steps.length < 2 || !steps.every(Array.isArray)) {
    throw invalid("assertCallOrder() takes two or more pairs: ([db, 'save'], [mailer, 'send']).");
  }
  let latest = 0;
  for (const [service, method] of steps) {
    const next = callsOf(assertCallOrder, service, method).find(
      ({ sequence }) => sequence > latest,
    );
    latest = next?.sequence ?? Infinity;
  }
  if (latest < Infinity) return;
  const order = steps.map(([, method]) => method).join(', then ');
  fail(
    assertCallOrder,
    `Expected calls of ${order}.`,
    steps.map(([service]) => service),
  );
}

function callsOf(assertion: Assertion, service: object, method: string): CallRecord[] {
  if (method === undefined) throw invalid(`${assertion.name}() needs the method's name.`);
  return recordsOf(assertion.name, service, method);
}

function fail(assertion: Assertion, expectation: string, services: readonly object[]): never {
  const records = new Set(services.flatMap((service) => recordsOf(assertion.name, service)));
  const lines = [...records]
    .sort((a, b) => a.sequence - b.sequence)
    .slice(0, MOST_LISTED)
    .map(
      ({ service, method, args }, index) =>
        `  ${index + 1}. ${formatCall(`${service}.${method}`, args)}`,
    );
  if (records.size > MOST_LISTED) lines.push(`  … and ${records.size - MOST_LISTED} more`);
  const happened = lines.length > 0 ? ['The calls were:', ...lines] : ['There were no calls.'];
  throw new AssertionError({
    message: [expectation, ...happened].join('\n'),
    stackStartFn: assertion,
  });
}

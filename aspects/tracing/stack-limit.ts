/*
 * OpenTelemetry puts several frames between the interceptor and the method, and V8 keeps only ten
 * in an error's stack. They would push the caller out, so the limit is higher while they are there.
 */
const TRACER_FRAMES = 6;

/** Gives the limit as it was. */
export function raiseStackLimit(): number {
  const limit = Error.stackTraceLimit;
  // `Reflect.set` does not throw where the built-in objects are frozen.
  if (limit > 0) Reflect.set(Error, 'stackTraceLimit', limit + TRACER_FRAMES);
  return limit;
}

/** A limit that the method has set meanwhile stays. */
export function lowerStackLimit(limit: number): void {
  if (Error.stackTraceLimit === limit + TRACER_FRAMES) Reflect.set(Error, 'stackTraceLimit', limit);
}

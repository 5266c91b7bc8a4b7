import { aspectFactory, type Aspect } from '../core/index.js';
import { observe, type Follower, type Outcome, type ThenableOptions } from './outcome/follow.js';
import { contain, reporter, type FaultOptions } from './reporting/faults.js';
import { BOOLEAN, checkOptions, FUNCTION, required, rule } from './options/rules.js';
import { hasMethods } from './values/kinds.js';
import { fullName } from './reporting/text.js';

/** The part of an OpenTelemetry span that is used. Stated here, so the API need not be installed. */
interface Span {
  setAttribute(name: string, value: string): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  recordException(exception: Error | string): unknown;
  end(): void;
}

/** What `tracing` takes. */
export interface TracingOptions extends ThenableOptions, FaultOptions {
  /** An OpenTelemetry tracer, from `trace.getTracer(name)`. */
  readonly tracer: {
    startActiveSpan(
      name: string,
      options: { attributes: Record<string, string> },
      work: (span: Span) => unknown,
    ): unknown;
  };
}

interface ContextManager {
  active(): unknown;
  with<Result>(context: unknown, work: () => Result): Result;
}

interface Traced {
  span: Span | undefined;
  readonly context: unknown;
}

const STATUS_ERROR = 2;
const TRACER_FAILED = 'The tracer failed. The call went on.';

/** Opens a span for each call, which is the parent of the spans opened inside it. */
export const tracing = /* @__PURE__ */ aspectFactory(function tracing(
  options: TracingOptions,
): Aspect {
  checkOptions('tracing', options, {
    tracer: required(
      rule('an OpenTelemetry tracer', (tracer) => hasMethods(tracer, 'startActiveSpan')),
    ),
    awaitThenables: BOOLEAN,
    onError: FUNCTION,
  });
  const report = reporter('tracing', options);
  const follower: Follower<Traced> = {
    awaitThenables: options.awaitThenables,
    // A generator's body and a subscription run after the method has returned.
    within(work, { context }) {
      const manager = contextManager();
      return manager && context ? manager.with(context, work) : work();
    },
    end(outcome, traced) {
      const { span } = traced;
      traced.span = undefined;
      if (!span) return;
      contain(report, TRACER_FAILED, () => describeEnd(span, outcome));
      contain(report, TRACER_FAILED, () => span.end());
    },
  };

  return {
    name: 'tracing',
    weave(joinPoint) {
      const name = fullName(joinPoint);
      return (call, next) => {
        // The call's own error must not pass through the tracer, or be taken for the tracer's.
        let ending: { result: unknown } | { error: unknown } | undefined;
        contain(report, TRACER_FAILED, () => {
          options.tracer.startActiveSpan(
            name,
            { attributes: { 'code.function.name': name } },
            (span) => {
              const traced = { span, context: contextManager()?.active() };
              try {
                ending = { result: observe(call, next, follower, traced) };
              } catch (error) {
                ending = { error };
              }
            },
          );
        });
        if (!ending) return next(call);
        if ('error' in ending) throw ending.error;
        return ending.result;
      };
    },
  };
});

function describeEnd(span: Span, outcome: Outcome): void {
  span.setAttribute('heddle.outcome', outcome.kind);
  if (outcome.kind !== 'threw') return;
  const { error } = outcome;
  span.setStatus({
    code: STATUS_ERROR,
    message: error instanceof Error ? error.message : String(error),
  });
  span.recordException(error instanceof Error ? error : String(error));
}

/** Every 1.x copy of the API registers here, which is how they find one another. */
function contextManager(): ContextManager | undefined {
  const registered = globalThis as Record<symbol, { context?: ContextManager } | undefined>;
  return registered[Symbol.for('opentelemetry.js.api.1')]?.context;
}

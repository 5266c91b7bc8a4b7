interface ContextManager {
  active(): unknown;
  with<Result>(context: unknown, work: () => Result): Result;
}

/** OpenTelemetry's present context, if the SDK has registered a context manager. */
export function activeContext(): unknown {
  return contextManager()?.active();
}

export function runIn<Result>(context: unknown, work: () => Result): Result {
  const manager = contextManager();
  return manager && context ? manager.with(context, work) : work();
}

/** Every 1.x copy of the API registers here, which is how they find one another. */
function contextManager(): ContextManager | undefined {
  const registered = globalThis as Record<symbol, { context?: ContextManager } | undefined>;
  return registered[Symbol.for('opentelemetry.js.api.1')]?.context;
}

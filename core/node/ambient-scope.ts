import { AsyncLocalStorage } from 'node:async_hooks';
import { platform, type Ambient, type Surroundings } from '../container/ambient.js';
import { Container } from '../container/container.js';
import { assertFunction } from '../container/dependency.js';

import { Scope } from '../container/scope.js';
import { describe, HeddleError, invalid } from '../errors.js';

/** One store serves all containers: on Node 20 each AsyncLocalStorage slows every promise. */
const running = new AsyncLocalStorage<ReadonlyMap<object, Surroundings>>();

const WATCHERS = {};
const watchers = () => (running.getStore()?.get(WATCHERS) ?? []) as ((keyName: string) => void)[];

const ambient: Ambient = {
  noteRead: (_, keyName) => watchers().forEach((onRead) => onRead(keyName)),
  watch: (onRead, work) => ambient.run(WATCHERS, [...watchers(), onRead] as never, work),
  read: (engine) => running.getStore()?.get(engine),
  run: (engine, surroundings, work) =>
    running.run(new Map(running.getStore()).set(engine, surroundings), work),
};

/**
 * Opens a scope, runs the function in it, and disposes the scope when the function has settled.
 * Inside, through any awaits, `current(key)` and `container.get` reach that scope.
 */
export async function runInScope<Result>(
  container: Container,
  work: (scope: Scope) => Result,
): Promise<Awaited<Result>> {
  assertContainer(container, 'runInScope()');
  assertFunction(work, 'runInScope()');
  platform.ambient = ambient;

  const scope = container.createScope();
  const [engine, state] = Scope.internalsOf(scope);
  return await ambient.run(engine, { scope: state }, async (): Promise<Awaited<Result>> => {
    let result: Awaited<Result>;
    try {
      result = await work(scope);
    } catch (error) {
      await scope.dispose().catch((failure: HeddleError) => {
        const message = `${failure.message}\n\nThe work in the scope had failed first: see \`cause\`.`;
        throw new HeddleError(failure.code, message, { problems: failure.problems, cause: error });
      });
      throw error;
    }
    await scope.dispose();
    return result;
  });
}

export function assertContainer(value: unknown, taker: string): void {
  if (value instanceof Container) return;
  throw invalid(`${taker} takes a Container first, not ${describe(value)}.`);
}

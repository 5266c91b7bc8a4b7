import type { HeddleError } from '../errors.js';
import { dependentsFirst } from './disposal-order.js';
import { edgesOf, plansAt } from './edges.js';
import { summarise } from './faults.js';
import type { ScopeState } from './frame.js';
import { Owner } from './owner.js';
import type { Plan } from './plan.js';
import type { Planner } from './planner.js';

/** Opens and closes a container's owners: its scopes, its failed resolutions, and itself. */
export class Lifecycle {
  readonly owner = new Owner('container');
  readonly #planner: Planner;
  readonly #openScopes = new Set<Owner>();
  readonly #closings = new Map<Owner, Promise<unknown>>();
  /** Failures in cleaning up after a failed resolution. The container's `dispose` reports them. */
  readonly #unreported: HeddleError[] = [];

  constructor(planner: Planner) {
    this.#planner = planner;
  }

  openScope(): ScopeState {
    const owner = new Owner('scope');
    this.#openScopes.add(owner);
    return { owner, slots: new Map(), provided: undefined };
  }

  /** What a failed resolution built for its caller will never reach them, so it goes now. */
  abandon(owner: Owner): void {
    if (owner.kind !== 'provisional' || owner.state !== 'open' || owner.isEmpty) return;
    this.owner.waitFor(this.#close(owner).then((problems) => this.#unreported.push(...problems)));
  }

  /** Only the first call reports failures. A later one waits for it. */
  async dispose(owner: Owner): Promise<void> {
    if (owner.state !== 'open') {
      if (!owner.isInDisposer) await this.#closings.get(owner);
      return;
    }
    const problems = await (owner === this.owner
      ? this.#track(owner, this.#closeContainer())
      : this.#closeScope(owner));
    if (problems.length === 0) return;
    const cause = new AggregateError(problems.map((problem) => problem.cause));
    throw summarise('DISPOSE_FAILED', 'Disposal finished with', problems, { cause });
  }

  async #closeContainer(): Promise<HeddleError[]> {
    const { registry } = this.#planner;
    registry.shortcuts.clear();
    registry.isDisposed = true;
    this.owner.state = 'closing';

    const problems: HeddleError[] = [];
    for (const scope of [...this.#openScopes].reverse()) {
      if (scope.state === 'open') problems.push(...(await this.#closeScope(scope)));
      else await this.#closings.get(scope);
    }
    return [...problems, ...(await this.#close(this.owner)), ...this.#unreported];
  }

  #closeScope(owner: Owner): HeddleError[] | Promise<HeddleError[]> {
    if (!owner.isEmpty) return this.#track(owner, this.#close(owner));
    owner.state = 'closed';
    this.#openScopes.delete(owner);
    return [];
  }

  async #track(owner: Owner, closing: Promise<HeddleError[]>): Promise<HeddleError[]> {
    this.#closings.set(owner, closing);
    const problems = await closing;
    this.#closings.delete(owner);
    this.#openScopes.delete(owner);
    return problems;
  }

  #close(owner: Owner): Promise<HeddleError[]> {
    const dependenciesOf = (plan: Plan): Plan[] => {
      const early = plan.recipe?.steps?.filter(({ kind }) => kind !== 'late') ?? [];
      const edges = edgesOf(this.#planner, early, plan, plan.base.args);
      return [...plansAt(edges), ...(plan.usedLate ?? [])];
    };
    return owner.close((cleanups) => dependentsFirst(cleanups, dependenciesOf));
  }
}

import { invalid } from '../options/rules.js';

/** Names services in the store, where an instance's identity means nothing. */
export class Namespaces {
  readonly #name: ((service: object) => string) | undefined;
  readonly #labels = new WeakMap<object, string>();
  readonly #wovenLabels = new Set<string>();
  readonly #firstInstances = new Map<string, WeakRef<object>>();

  constructor(name: ((service: object) => string) | undefined) {
    this.#name = name;
  }

  /** Throws for a second instance that nothing tells from the first: it may be another tenant's. */
  claim(label: string, service: object): string[] {
    this.#labels.set(service, label);
    const first = this.#firstInstances.get(label) ?? new WeakRef(service);
    this.#firstInstances.set(label, first);
    if (this.#name || first.deref() === service) return this.of(label, service);
    throw invalid(
      `It is on a second instance of ${label}. Tell them apart with the namespace option.`,
    );
  }

  of(label: string, service: object): string[] {
    const name: unknown = this.#name ? this.#name(service) : '';
    if (typeof name !== 'string') throw invalid('The namespace option must return a string.');
    return [label, name];
  }

  noteLabel(label: string): void {
    this.#wovenLabels.add(label);
  }

  hasCalled(service: object): boolean {
    return this.#labels.has(service);
  }

  /** A process may invalidate a service that it has not called. Any label that it knows may be its. */
  labelsOf(service: object): string[] {
    const known = this.#labels.get(service);
    if (known !== undefined) return [known];
    const type =
      typeof service === 'function'
        ? service
        : (service.constructor as { name: string } | undefined);
    return [...new Set([type?.name ?? 'Object', ...this.#wovenLabels])];
  }
}

import { type Placement, type Method } from '../interception/index.js';
import { NONE, type Arguments } from './argument.js';
import type { Condition } from './condition.js';
import type { Need } from './dependency.js';
import { keyName, type AbstractClass, type Class, type Key } from './key.js';
import type { Plan } from './plan.js';

export type Lifetime = 'transient' | 'singleton' | 'request';

export type Target =
  | { readonly kind: 'class'; readonly type: Class; readonly deps: unknown }
  | { readonly kind: 'factory' | 'async factory'; readonly create: Method; readonly deps: unknown }
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'alias'; readonly need: Need }
  | { readonly kind: 'scope value' }
  /** The consumer in `injectInto`, which the container does not build. */
  | { readonly kind: 'existing'; readonly type: Class };

export type AspectSource = Placement | Key;
export type Hook = (service: never) => unknown;

let bindingCount = 0;

/** What one `bind` or `decorate` said. Its lists are replaced, never changed, so forks share them. */
export class Binding {
  readonly id = bindingCount++;
  readonly key: Key;
  target: Target | undefined;
  name: string | undefined = undefined;
  lifetime: Lifetime | undefined = undefined;
  conditions: readonly Condition[] = NONE;
  args: Arguments = NONE;
  aspects: readonly AspectSource[] = NONE;
  /** Set by `inPlace()`. A factory may give one object many times, and it is woven once. */
  wovenInPlace: WeakSet<object> | undefined = undefined;
  /** Whether it is known in advance to need `getAsync`. */
  isAsync = false;
  activations: readonly Hook[] = NONE;
  deactivations: readonly Hook[] = NONE;

  /** The plan that serves everywhere but where a place needs one of its own. */
  plan: Plan | undefined = undefined;
  variants: Map<string, Plan> | undefined = undefined;
  isBuiltAsSingleton = false;

  constructor(key: Key, target?: Target) {
    this.key = key;
    this.target = target;
  }

  /** The class that conditions see when this binding is the consumer. */
  get type(): AbstractClass | undefined {
    if (this.target && 'type' in this.target) return this.target.type;
    return typeof this.key === 'function' ? this.key : undefined;
  }

  /** What it is bound to, for people. */
  get label(): string {
    const { target } = this;
    if (!target) return 'nothing';
    return 'type' in target ? keyName(target.type) : target.kind;
  }

  /** Container-wide aspects and disposal are for what the container itself made. */
  get makesService(): boolean {
    const kind = this.target?.kind;
    return kind === 'class' || kind === 'factory' || kind === 'async factory';
  }

  /** The copy keeps the id, and with it its place in the order of registration. */
  copy(): Binding {
    const fresh = { plan: undefined, variants: undefined, isBuiltAsSingleton: false };
    return Object.assign(new Binding(this.key), this, fresh);
  }
}

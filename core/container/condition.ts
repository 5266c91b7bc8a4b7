import { lineage } from '../interception/index.js';
import { describe, invalid } from '../errors.js';
import { assertFunction } from './dependency.js';
import { assertName, explained, keyName, type AbstractClass } from './key.js';
import type { Site } from './plan.js';
import type { ServiceRequest } from './syntax.js';

export interface Condition {
  readonly description: string;
  /** Settled while planning. */
  readonly holdsAt?: (site: Site) => boolean;
  /** Asked on every resolution. */
  readonly accepts?: (request: ServiceRequest) => boolean;
  /** A class or name that must be among a site's `traitsOf` for the condition to hold there. */
  readonly trait?: unknown;
  /** A name that plans must pass down for the condition to see it. */
  readonly ancestorName?: string;
}

export function traitsOf(site: Site): Set<unknown> {
  const { consumer, name, ancestors } = site;
  return new Set([...classesOf(site), consumer?.name, name, ...ancestors]);
}

export function injectedInto(type: AbstractClass, isExact: boolean): Condition {
  if (typeof type !== 'function' || !type.prototype) {
    const given = explained(type, 'For a token, use when().');
    throw invalid(`A whenInjected… condition takes the consumer's class, not ${given}`);
  }
  return {
    description: `injected ${isExact ? 'exactly ' : ''}into ${keyName(type)}`,
    holdsAt: (site) => (isExact ? classesOf(site)[0] === type : classesOf(site).includes(type)),
    trait: type,
  };
}

export function parentNamed(name: string): Condition {
  assertName(name, 'whenParentNamed()');
  return {
    description: `parent named ${describe(name)}`,
    holdsAt: ({ consumer }) => consumer?.name === name,
    trait: name,
  };
}

export function ancestorNamed(name: string, isWanted: boolean): Condition {
  assertName(name, 'A when…AncestorNamed condition');
  return {
    description: `${isWanted ? 'any' : 'no'} ancestor named ${describe(name)}`,
    holdsAt: (site) => (site.name === name || site.ancestors.includes(name)) === isWanted,
    trait: isWanted ? name : undefined,
    ancestorName: name,
  };
}

export function predicate(accepts: (request: ServiceRequest) => boolean): Condition {
  assertFunction(accepts, 'when()');
  return {
    description: 'its predicate holds',
    accepts(request) {
      const answer: unknown = accepts(request);
      // A promise is truthy, so it would match everything.
      if (answer instanceof Promise) throw invalid('A when() predicate must not be async.');
      return Boolean(answer);
    },
  };
}

export function describeConditions(conditions: readonly Condition[]): string {
  if (conditions.length === 0) return '';
  return `when ${conditions.map(({ description }) => description).join(' and ')}`;
}

function classesOf({ consumer }: Site): object[] {
  return lineage(consumer?.binding.type ?? null);
}

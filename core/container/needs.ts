import { lineage } from '../interception/index.js';
import { describe } from '../errors.js';
import { NONE } from './argument.js';
import type { Binding } from './binding.js';
import { isNeed, keyOf, type Need } from './dependency.js';
import { explained, keyName, type Class } from './key.js';

/** What a binding asks for: its parameters or, in `injectInto`, its `properties`. */
export interface Needs {
  readonly needs: readonly Need[];
  readonly properties: readonly string[];
}

/** The lines of a message. */
export interface Malformed {
  readonly problem: readonly string[];
}

interface Injectable extends Class {
  readonly inject?: unknown;
  readonly injectProperties?: object;
}

const NOTHING: Needs = { needs: NONE, properties: NONE };

export function readNeeds(binding: Binding, isDecorator: boolean): Needs | Malformed {
  const { target } = binding;
  if (!target) {
    const advice = isDecorator ? 'with(Class)' : 'to(), toSelf(), toValue() or toFactory()';
    return {
      problem: [
        `The ${isDecorator ? 'decorator' : 'binding'} for ${keyName(binding.key)} has no target.`,
        `Finish it with ${advice}.`,
      ],
    };
  }
  switch (target.kind) {
    case 'value':
    case 'scope value':
      return NOTHING;
    case 'alias':
      return { needs: [target.need], properties: NONE };
    case 'existing':
      return readProperties(target.type);
    case 'class': {
      const type: Injectable = target.type;
      const needs = readParameters(binding, type, target.deps ?? type.inject);
      return isDecorator && 'needs' in needs ? requireInner(binding, needs) : needs;
    }
    default:
      return readParameters(binding, target.create, target.deps);
  }
}

function readParameters(
  binding: Binding,
  taker: { length: number },
  list: unknown,
): Needs | Malformed {
  if (list === undefined) {
    if (!(taker.length > 0)) return NOTHING;
    const where = binding.target?.kind === 'class' ? '`static inject = [A, B]`, or in ' : '';
    return {
      problem: [
        `${whose(binding)} takes ${taker.length} argument(s), but lists no dependencies.`,
        `List them in ${where}an array after it in the binding. Write [] if it needs none.`,
      ],
    };
  }
  if (!Array.isArray(list)) {
    return {
      problem: [`${whose(binding)} lists its dependencies as ${describe(list)}.`, 'Use an array.'],
    };
  }
  const position = list.findIndex((need) => !isNeed(need));
  if (position < 0) return { needs: list as Need[], properties: NONE };
  const place = `Dependency ${position + 1} (index ${position}) of ${whose(binding)}`;
  return { problem: [`${place} is ${explained(list[position])}`] };
}

function readProperties(type: Injectable): Needs | Malformed {
  const lists = lineage(type).map((link) => (link as Injectable).injectProperties ?? {});
  const fields = new Map<string, unknown>(lists.reverse().flatMap((list) => Object.entries(list)));
  for (const [field, need] of fields) {
    if (!isNeed(need)) {
      return { problem: [`${keyName(type)}.injectProperties.${field} is ${explained(need)}`] };
    }
  }
  return { needs: [...fields.values()] as Need[], properties: [...fields.keys()] };
}

function requireInner(decorator: Binding, needs: Needs): Needs | Malformed {
  if (needs.needs.some((need) => keyOf(need) === decorator.key)) return needs;
  const key = keyName(decorator.key);
  return {
    problem: [
      `The decorator ${decorator.label} does not take the ${key} that it is to wrap.`,
      `List ${key} among its dependencies.`,
    ],
  };
}

function whose({ target, label, key }: Binding): string {
  return target?.kind === 'class' ? label : `The ${label} of ${keyName(key)}`;
}

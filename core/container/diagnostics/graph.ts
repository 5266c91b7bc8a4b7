import {
  inOrder,
  instancesOf,
  subjectFor,
  Loom,
  isObject,
  listMethods,
  prototypeOf,
} from '../../interception/index.js';
import { NONE, type Arguments } from '../argument.js';
import { describeConditions } from '../condition.js';
import type { Need } from '../dependency.js';
import { edgesOf, Visits, type Edge } from '../edges.js';
import { labelOf } from '../faults.js';
import { keyName } from '../key.js';
import { ROOT, serviceStep, type Plan, type Step } from '../plan.js';
import { append } from '../registry.js';
import type { Weaver } from '../weaver.js';
import { existingService, knownAspects } from './known-aspects.js';
import { findRoots } from './roots.js';

/** The plans in words, for `explain` and `toMermaid` to lay out. */
export interface Node {
  readonly title: string;
  readonly notes: readonly string[];
  readonly links: Link[];
}

export interface Link {
  readonly label: string;
  readonly node: Node;
}

/** Describes one dependency, or else the whole container. */
export function describeGraph(weaver: Weaver, need: Need | undefined): Link[] {
  const { planner } = weaver;
  const nodes = new Visits<Node>();
  const unlinked: { node: Node; plan: Plan; args: Arguments }[] = [];

  const nodeOf = ({ to, args }: Edge): Node => {
    if ('value' in to) return leaf(`${keyName(to.key)}: argument`);
    if (to.kind === 'absent') return leaf(`${keyName(to.key)}: optional, not bound`);
    if (to.kind === 'fault') {
      const { code, message } = to.toError(undefined);
      return leaf(`${code}: ${message.split('\n  Path:')[0]}`);
    }
    const { plan } = to;
    let node = nodes.get(plan, args);
    if (!node) {
      node = { title: titleOf(weaver, plan), notes: describeAspects(weaver, plan), links: [] };
      nodes.set(plan, args, node);
      unlinked.push({ node, plan, args });
    }
    return node;
  };
  const linksOf = (steps: readonly Step[], plan: Plan | undefined, args: Arguments): Link[] =>
    edgesOf(planner, steps, plan, args).map((edge) => {
      const wraps = 'plan' in edge.to && edge.to.plan === plan?.inner;
      return { label: [...(wraps ? ['wraps'] : []), ...edge.via].join(' '), node: nodeOf(edge) };
    });

  const roots = linksOf(
    need ? [planner.step(need, ROOT)] : findRoots(weaver).map(serviceStep),
    undefined,
    NONE,
  );
  for (const { node, plan, args } of unlinked) {
    for (const link of linksOf(weaver.stepsOf(plan), plan, args)) node.links.push(link);
  }
  return roots;
}

function leaf(title: string): Node {
  return { title, notes: [], links: [] };
}

function titleOf({ planner }: Weaver, { binding, name, lifetime, inner }: Plan): string {
  const hasRivals = planner.registry.bindingsOf(binding.key).length > 1;
  const unconditional = hasRivals && name === undefined && !inner ? 'no condition' : '';
  const facts = [
    inner ? 'decorator' : '',
    lifetime,
    describeConditions(binding.conditions) || unconditional,
  ];
  const key = labelOf({ key: binding.key, name });
  const target = binding.label === keyName(binding.key) ? '' : `: ${binding.label}`;
  return `${key}${target} [${facts.filter(Boolean).join(', ')}]`;
}

/** One line for each pipeline, outermost aspect first, with the methods that have it. */
function describeAspects(weaver: Weaver, plan: Plan): string[] {
  if (!weaver.mayWeave(plan)) return [];
  const { wide, own, unbuilt } = knownAspects(weaver, plan);
  const placements = [...wide, ...own];
  const notes = unbuilt.map((key) => `${keyName(key)} picks its methods once it is built`);

  const { target, key } = plan.binding;
  const built = existingService(plan);
  const instance = isObject(built) ? built : undefined;
  const prototype = target?.kind === 'class' ? prototypeOf(target.type) : null;
  if (!instance && !prototype) {
    const names = inOrder(placements).map(({ aspect }) => aspect.name);
    return names.length > 0 ? [`methods not known yet: ${names.join(' > ')}`, ...notes] : notes;
  }

  const subject = instance
    ? subjectFor(instance, undefined, keyName(key))
    : instancesOf(prototype, undefined, keyName(key));
  const loom = new Loom(placements, subject);
  const methodsByPipeline = new Map<string, string[]>();
  for (const [name, method] of listMethods(instance ?? prototype)) {
    const pipeline = loom.forMethod(name, method);
    if (pipeline) {
      append(methodsByPipeline, pipeline.stages.map((s) => s.aspectName).join(' > '), `${name}()`);
    }
  }
  const lines = [...methodsByPipeline].map(
    ([aspects, methods]) => `${methods.join(', ')}: ${aspects}`,
  );
  return [...lines, ...notes];
}

import { invalid, type HeddleError } from '../errors.js';
import { inOrder, weave, type Placement } from './aspect.js';
import type { JoinPoint } from './call.js';
import { joinPointOf, type Subject } from './join-point.js';
import { hasMethod, isAsyncFunction, listMethods } from './members.js';
import { compose, type Pipeline } from './pipeline.js';

type Pipelines = Map<string | symbol, Pipeline | undefined>;

/** Weaves one list of aspects for one kind of service: a pipeline per member, on first use. */
export class Loom {
  readonly #placements: readonly Placement[];
  readonly #subject: Subject;
  readonly #woven: { [slot in JoinPoint['kind'] | 'async']?: Pipelines } = {};

  constructor(placements: readonly Placement[], subject: Subject) {
    this.#placements = inOrder(placements);
    this.#subject = subject;
  }

  forMethod(name: string | symbol, method: object): Pipeline | undefined {
    return this.#pipeline(name, 'method', isAsyncFunction(method));
  }

  forAccessor(name: string, kind: 'get' | 'set'): Pipeline | undefined {
    return this.#pipeline(name, kind, false);
  }

  #pipeline(name: string | symbol, kind: JoinPoint['kind'], isAsync: boolean) {
    const pipelines: Pipelines = (this.#woven[isAsync ? 'async' : kind] ??= new Map());
    if (!pipelines.has(name)) {
      const joinPoint = joinPointOf(this.#subject, name, kind, isAsync);
      const stages = this.#placements.flatMap((placement) => {
        const interceptor = weave(placement, joinPoint);
        return interceptor ? { aspectName: placement.aspect.name, interceptor } : [];
      });
      pipelines.set(name, compose(joinPoint, stages));
    }
    return pipelines.get(name);
  }
}

/** The error for the first method that an aspect expects of the target and does not find. */
export function missingMethod(
  placements: readonly Placement[],
  subject: Subject,
  target: object | null,
  has = (name: string): boolean => target !== null && hasMethod(target, name),
): HeddleError | undefined {
  for (const placement of placements) {
    const missing = placement.aspect.expects?.find((name) => !has(name));
    if (missing === undefined) continue;
    const methods = [...listMethods(target).keys()];
    if (!selectsAny(placement, subject, [missing, ...methods])) continue;
    return invalid(
      `The aspect ${placement.aspect.name} names the method ${JSON.stringify(missing)}, which ` +
        `${subject.label} lacks. Correct the name; its methods are: ${methods.join(', ')}.`,
    );
  }
  return undefined;
}

export function selectsAny({ selects }: Placement, subject: Subject, methods: string[]): boolean {
  return !selects || methods.some((name) => selects(joinPointOf(subject, name, 'method', false)));
}

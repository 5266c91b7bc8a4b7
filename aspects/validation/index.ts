import type { Observable } from 'rxjs';
import {
  aspectFactory,
  type Aspect,
  type Call,
  type Interceptor,
  type JoinPoint,
} from '../../core/index.js';
import { follow, type Follower } from '../outcome/follow.js';
import { shapeOf } from '../outcome/shape.js';
import { guarded, tooLate } from '../outcome/guard.js';
import { checkOptions, invalid, rule } from '../options/rules.js';
import { isObject } from '../values/kinds.js';
import { issuesOf, ValidationError } from './error.js';
import { isSchema, type Schema, type Verdict } from './schema.js';

export { ValidationError, type ValidationIssue } from './error.js';
export type { Schema };

/** What `returns` checks: the value, or each value that is yielded or emitted. */
type Checked<Result> =
  Result extends Observable<infer Item>
    ? Item
    : Result extends Generator<infer Item> | AsyncGenerator<infer Item>
      ? Item
      : Awaited<Result>;

interface MethodRule<Args extends readonly unknown[] = unknown[], Result = unknown> {
  /** A schema for each position. The parsed value replaces the argument; `undefined` skips one. */
  readonly args?: { readonly [Position in keyof Args]?: Schema<Args[Position]> | undefined };
  /** Checks the result, and hands it on unchanged. */
  readonly returns?: Schema<Checked<Result>>;
}

/** The rules of `validation<Service>`, by method. Without a service, any name goes. */
export type ValidationRules<Service = unknown> = unknown extends Service
  ? Readonly<Record<string, MethodRule>>
  : {
      readonly [Name in keyof Service]?: NonNullable<Service[Name]> extends (
        ...args: infer Args
      ) => infer Result
        ? MethodRule<Args, Result>
        : never;
    };

const RULE_PARTS = {
  args: rule(
    'an array of Standard Schemas',
    (args) => Array.isArray(args) && args.every((arg) => arg === undefined || isSchema(arg)),
  ),
  returns: rule('a Standard Schema', isSchema),
};

/** Checks arguments and results against Standard Schemas. A refused call does not run. */
export const validation = /* @__PURE__ */ aspectFactory(function validation<Service = unknown>(
  rules: NoInfer<ValidationRules<Service>>,
): Aspect {
  const byMethod = new Map(
    isObject(rules) ? Object.entries(rules as Record<string, MethodRule>) : [],
  );
  if (byMethod.size === 0) {
    throw invalid('validation() has no rules. Write { search: { args: [schema] } }.');
  }
  for (const [method, parts] of byMethod) {
    if (isSchema(parts) || (isObject(parts) && !parts.args && !parts.returns)) {
      throw invalid(
        `The rule for ${method} checks nothing. Write { args: [schema], returns: schema }.`,
      );
    }
    checkOptions(`the validation rule for ${method}`, parts, RULE_PARTS);
  }

  return {
    name: 'validation',
    expects: [...byMethod.keys()],
    weave({ name, kind }) {
      const parts = byMethod.get(String(name));
      if (!parts || kind === 'method') return parts && enforce(parts);
      return enforce(kind === 'get' ? { returns: parts.returns } : { args: parts.args });
    },
  };
});

function enforce({ args = [], returns }: MethodRule): Interceptor {
  const parse = (call: Call): Call | Promise<Call> => parseArguments(call, args);
  return (call, next) =>
    guarded(call, 'An argument schema', parse, (parsed) => {
      const result = next(parsed);
      return returns ? checkResult(result, returns, call.joinPoint) : result;
    });
}

function parseArguments(
  call: Call,
  schemas: readonly (Schema | undefined)[],
): Call | Promise<Call> {
  const verdicts = Array.from(schemas, (schema, position) => {
    const value = call.args[position];
    return schema ? schema['~standard'].validate(value) : { value };
  });
  const apply = (ready: readonly Verdict[]): Call => {
    const issues = ready.flatMap(issuesOf);
    if (issues.length > 0) throw new ValidationError(call.joinPoint, issues);
    const parsed = [...call.args];
    for (const [position, verdict] of ready.entries()) {
      // An argument that was left out stays left out, unless its schema has a default.
      if (!verdict.issues && (position < parsed.length || verdict.value !== undefined)) {
        parsed[position] = verdict.value;
      }
    }
    return call.withArgs(...parsed);
  };
  const isLate = verdicts.some((verdict) => 'then' in verdict);
  return isLate
    ? Promise.all(verdicts.map(async (verdict) => verdict)).then(apply)
    : apply(verdicts as Verdict[]);
}

function checkResult(result: unknown, schema: Schema, joinPoint: JoinPoint): unknown {
  const assertValid = (verdict: Verdict): void => {
    if (verdict.issues) throw new ValidationError(joinPoint, issuesOf(verdict, undefined));
  };
  const checkNow = (value: unknown): void => {
    const verdict = schema['~standard'].validate(value);
    assertValid(
      'then' in verdict
        ? tooLate(Promise.resolve(verdict), 'The result schema', joinPoint)
        : verdict,
    );
  };

  // A guard may not let a result pass unseen, so even a foreign thenable is awaited.
  const shape = shapeOf(result, true);
  if (shape === 'promise') {
    return Promise.resolve(result).then(async (value) => {
      assertValid(await schema['~standard'].validate(value));
      return value;
    });
  }
  if (shape === 'value' || shape === 'live') checkNow(result);
  const follower: Follower<undefined> = { each: checkNow, end() {} };
  return follow(result, follower, undefined);
}

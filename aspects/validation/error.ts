import { HeddleError, type JoinPoint } from '../../core/index.js';
import { fullName, oneLine } from '../reporting/text.js';
import type { SchemaIssue, Verdict } from './schema.js';

/** One thing that a schema refused. Refused text is left out of it, as it may be a secret. */
export interface ValidationIssue {
  readonly message: string;
  /** The argument's index, or `undefined` for the result. */
  readonly argument: number | undefined;
  /** Where in that value. */
  readonly path: readonly PropertyKey[];
}

const MOST_LISTED = 10;
/** valibot and ArkType quote what they refuse, and an error's message ends up in logs. */
const QUOTED_INPUT = /\b(received|was) "[^]*"/i;

/** Thrown by `validation`, with the code `VALIDATION`. */
export class ValidationError extends HeddleError {
  override name = 'ValidationError';
  readonly service: string;
  readonly method: string;
  readonly issues: readonly ValidationIssue[];

  constructor(joinPoint: JoinPoint, issues: readonly ValidationIssue[]) {
    const listed = issues.slice(0, MOST_LISTED).map(describeIssue);
    if (issues.length > MOST_LISTED) listed.push(`and ${issues.length - MOST_LISTED} more`);
    super('VALIDATION', `${fullName(joinPoint)} failed validation: ${listed.join('; ')}`);
    this.service = joinPoint.service;
    this.method = String(joinPoint.name);
    this.issues = issues;
  }
}

export function issuesOf(verdict: Verdict, argument: number | undefined): ValidationIssue[] {
  if (!verdict.issues) return [];
  // An empty list is still a refusal.
  const issues = verdict.issues.length > 0 ? verdict.issues : [{ message: 'Invalid value' }];
  return Array.from(issues, ({ message, path = [] }: SchemaIssue) => ({
    message: message.replace(QUOTED_INPUT, '$1 another value'),
    argument,
    path: Array.from(path, (part) => (typeof part === 'object' ? part.key : part)),
  }));
}

function describeIssue({ message, argument, path }: ValidationIssue): string {
  const value = argument === undefined ? 'the result' : `argument ${argument}`;
  const place = path.length > 0 ? ` at ${path.map(String).join('.')}` : '';
  return oneLine(`${value}${place}: ${message}`);
}

import { sharedByCopies } from '../copies.js';
import { isObject } from './objects.js';

/*
 * To learn whether a value is one of our proxies, we note it here and read its prototype. Our
 * `getPrototypeOf` traps see that they are asked, and leave an answer. A WeakMap would be plainer,
 * but one entry in it costs more than all the rest of wrapping an instance.
 */

/** What one of our proxies stands for. */
export interface Original {
  /** Set when it is the proxy of a service. */
  readonly service?: object;
  /** Set when it is the wrapper of a method. */
  readonly method?: object;
  /** What made the proxy. A container knows its own services by this. */
  readonly weaver?: object;
}

interface Question {
  about: object | undefined;
  answer: Original | undefined;
}

const question = /* @__PURE__ */ sharedByCopies<Question>('question', () => ({
  about: undefined,
  answer: undefined,
}));

export function originalOf(value: unknown): Original | undefined {
  if (!isObject(value)) return undefined;
  question.about = value;
  try {
    Reflect.getPrototypeOf(value);
  } catch {
    // A revoked Proxy is none of ours.
  }
  const { answer } = question;
  question.about = question.answer = undefined;
  return answer;
}

/** For a `getPrototypeOf` trap to call. It tells whether `originalOf` was the reader. */
export function answerIfAsked(proxy: unknown, original: Original): boolean {
  if (question.about !== proxy) return false;
  question.answer = original;
  return true;
}

/**
 * The service inside any number of Heddle's proxies. Anything else comes back as it is.
 *
 * @example
 * structuredClone(unwrap(settings));
 */
export function unwrap<T>(service: T): T {
  return (originalOf(service)?.service as T | undefined) ?? service;
}

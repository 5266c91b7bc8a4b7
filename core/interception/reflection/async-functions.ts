import { sourceOf, wrappedBy } from './functions.js';

/** What TypeScript, esbuild, swc and Babel call in place of an `async` body, as they name it. */
const NAMED_HELPER =
  /(?:\(0, ?)?(?:[\w$]+\.)?(?:__awaiter|__async|_async_?to_?generator)[\d$]*(?:\._)?\)?\(/i;
/** TypeScript's helper after a minifier has renamed it. */
const RENAMED_HELPER = /(?:\(0,)?[\w$.]+\)?\(this,(?:void 0|arguments),void 0,\(?function/;
const HELPER_CALL = /* @__PURE__ */ new RegExp(
  `(?<=(?:\\breturn|=>) ?)(?:${NAMED_HELPER.source}|${RENAMED_HELPER.source})`,
  'i',
);
const INNERMOST_BRACKETS = /\([^(){}]*\)|\{[^(){}]*\}/g;
/** Parameters and a compiler's own preparations come before the helper, and are short. */
const CHARACTERS_READ = 1500;

/** Whether it was declared `async`, also when a compiler has rewritten it for an older target. */
export function isAsyncFunction(fn: object): boolean {
  if (Reflect.get(fn, Symbol.toStringTag) === 'AsyncFunction') return true;
  const inner = wrappedBy(fn);
  return inner ? isAsyncFunction(inner) : returnsHelperCall(sourceOf(fn).slice(0, CHARACTERS_READ));
}

/** The call must be all that the function returns, and not belong to a function inside it. */
function returnsHelperCall(source: string): boolean {
  const at = source.search(HELPER_CALL);
  if (at < 0) return false;
  let before = source.slice(0, at).trimEnd();
  if (/\breturn\b./s.test(before)) return false;
  while (before.search(INNERMOST_BRACKETS) >= 0) before = before.replace(INNERMOST_BRACKETS, '');

  const isArrowBody = /^[^({=]*=>$/.test(before);
  const isOwnReturn = /^[^({=]*(?:=>\s*)?\{[^({]*return$/.test(before);
  return isArrowBody || (isOwnReturn && !/\b(?:if|else)\s+return$/.test(before));
}

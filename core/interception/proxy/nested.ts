import { invalid } from '../../errors.js';
import type { InterceptOptions } from '../options.js';
import { isClass, isMethod } from '../reflection/functions.js';
import { findMember, listMembers } from '../reflection/members.js';
import { isObject, tagOf } from '../reflection/objects.js';

type Nested = InterceptOptions['nested'];

/** Built-ins that hold data. Their methods are the language's, and a proxy fails brand checks. */
const DATA_TAG =
  /^((Weak)?(Map|Set|Ref)|.*Buffer|Date|RegExp|Error|Promise|String|Number|Boolean|URL.*|Headers|FormData|Blob|File|AbortSignal|KeyObject|Temporal.*)$/;

/** Whether the value at this path is a part of the service, and so gets a proxy of its own. */
export function isNestedService(nested: Nested, path: string, value: object): boolean {
  if (!nested || isClass(value)) return false;
  if (nested !== true) {
    // What is listed by name is wrapped unseen: a Proxy may make its methods up as they are read.
    if (nested.some((listed) => `${listed}.`.startsWith(`${path}.`))) return true;
    if (!nested.some((listed) => path.startsWith(`${listed}.`))) return false;
  }
  return mayHaveMethods(value);
}

/** A misspelt name would leave the real member without its aspects. It runs no getter. */
export function assertListedMembers(nested: Nested, target: object, label: string): void {
  for (const path of typeof nested === 'object' ? nested : []) {
    let holder: unknown = target;
    for (const name of path.split('.')) {
      if (!isObject(holder)) break;
      if (!(name in holder) && Reflect.get(holder, name) === undefined) {
        throw invalid(`${label} has no member ${path}. Correct the option nested.`);
      }
      holder = findMember(holder, name)?.descriptor.value;
    }
  }
}

/** Looks at any depth, and runs no getter: what a getter would give may have methods. */
function mayHaveMethods(start: object): boolean {
  const objects = new Set([start]);
  for (const object of objects) {
    if (isData(object)) continue;
    for (const [name, { descriptor }] of listMembers(object)) {
      // Somebody else's Proxy may describe a member without its value.
      const value: unknown = descriptor.get ?? Reflect.get(object, name);
      if (isMethod(value)) return true;
      if (isObject(value) && !isClass(value) && name !== 'prototype') objects.add(value);
    }
  }
  return false;
}

function isData(value: object): boolean {
  return Array.isArray(value) || ArrayBuffer.isView(value) || DATA_TAG.test(tagOf(value));
}

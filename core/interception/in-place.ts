import { invalid } from '../errors.js';
import type { Method } from './call.js';
import { disguise } from './disguise.js';
import { hiddenField } from './hidden-field.js';
import type { Loom } from './loom.js';
import { isMethod, listMembers, type Descriptor, type Member } from './members.js';
import { runThrough, type Pipeline } from './pipeline.js';
import { unwrap } from './proxy.js';

interface Patch {
  readonly name: string;
  readonly installed: Descriptor;
  /** `undefined` when the member was inherited. */
  readonly previous: Descriptor | undefined;
}

const patchesOf = /* @__PURE__ */ hiddenField<Patch[]>();

export function weaveInPlace(target: object, loom: Loom, accessors: boolean): void {
  const service = unwrap(target);
  if (!Object.isExtensible(service)) refuse('The target is frozen, sealed or not extensible');
  if (isMethod(service) && loom.forMethod('call', service)) refuse('The target is a function');

  // Every patch is checked before the first is installed, so a refusal changes nothing.
  const patches: Patch[] = [];
  for (const [name, member] of listMembers(service)) {
    const patch = patchFor(service, name, member, loom, accessors);
    if (patch) patches.push(patch);
  }
  for (const { name, installed } of patches) define(service, name, installed);
  patchesOf.set(service, [...(patchesOf.get(service) ?? []), ...patches]);
}

export function isWovenInPlace(service: object): boolean {
  return patchesOf.get(service) !== undefined;
}

/** Takes every in-place pipeline off a service. A member that was replaced since is left alone. */
export function restore<T extends object>(service: T): T {
  const target: object = unwrap(service);
  const patches = patchesOf.get(target);
  if (!patches && target !== service) {
    throw invalid(
      'A proxy never changed its target, so there is nothing to restore. Use unwrap().',
    );
  }
  for (const { name, installed, previous } of patches?.toReversed() ?? []) {
    const current: Descriptor = Reflect.getOwnPropertyDescriptor(target, name) ?? {};
    if ((['value', 'get', 'set'] as const).some((part) => current[part] !== installed[part])) {
      continue;
    }
    if (!(previous ? define(target, name, previous) : Reflect.deleteProperty(target, name))) {
      throw invalid(
        `Cannot restore ${name}: the service was frozen or sealed after it was intercepted in ` +
          "place. Use mode: 'proxy' for such a service.",
      );
    }
  }
  if (patches) patchesOf.set(target, undefined);
  return service;
}

export function wrapInPlace(service: object, method: Method, pipeline: Pipeline): Method {
  return disguise(method, {
    run(...args) {
      return runThrough(pipeline, service, method, this, args);
    },
  });
}

function patchFor(
  service: object,
  name: string,
  { holder, descriptor }: Member,
  loom: Loom,
  accessors: boolean,
): Patch | undefined {
  const wrappers: Descriptor = {};
  if (isMethod(descriptor.value)) {
    const pipeline = loom.forMethod(name, descriptor.value);
    if (pipeline) wrappers.value = wrapInPlace(service, descriptor.value, pipeline);
  }
  for (const kind of accessors ? (['get', 'set'] as const) : []) {
    const accessor = descriptor[kind];
    const pipeline = accessor && loom.forAccessor(name, kind);
    if (pipeline) wrappers[kind] = wrapInPlace(service, accessor, pipeline);
  }
  if (!wrappers.value && !wrappers.get && !wrappers.set) return undefined;

  if (holder !== service) {
    const installed = { ...descriptor, ...wrappers, enumerable: false, configurable: true };
    return { name, installed, previous: undefined };
  }
  if (!descriptor.configurable && !descriptor.writable) refuse(`The member ${name} is fixed`);
  return { name, installed: { ...descriptor, ...wrappers }, previous: descriptor };
}

function define(target: object, name: string, descriptor: Descriptor): boolean {
  return Reflect.defineProperty(target, name, descriptor);
}

function refuse(reason: string): never {
  throw invalid(`${reason}, so it cannot be intercepted in place. Use mode: 'proxy', the default.`);
}

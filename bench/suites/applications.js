// What applications resolve: a tree of 13 classes with seven methods each, with aspects, scopes or
// factories. Every resolution is followed by one call on each object.
import { containers, contendersFor } from '../containers.js';
import {
  compile,
  forbidGeneratedCode,
  handWrittenProxy,
  METHODS,
  passThroughs,
  tree,
} from '../fixtures.js';

const ROOT = 12;

/** A function that calls one method of each object in the tree, and gives the number of calls. */
function callerOf(nodes) {
  const visit = (index, expression) =>
    `const node${index} = ${expression}; total = node${index}.${METHODS[index % METHODS.length]}(total);` +
    nodes[index].children.map((child) => visit(child, `node${index}.node${child}`)).join('');
  return compile(`(root, total) => { ${visit(ROOT, 'root')} return total; }`);
}

/** Heddle gets one container-wide interceptor, and a peer a hand-written Proxy that has one. */
async function setUp(prepare, lifetime, { isIntercepted, factoryAt }) {
  const nodes = tree(METHODS);
  const { register, keys, get } = await prepare(nodes);
  const wrap = isIntercepted ? handWrittenProxy(1) : undefined;
  const container = register(() => lifetime, { wrap, factoryAt });
  if (isIntercepted && prepare === containers.heddle) container.intercept(...passThroughs(1));
  const callEach = callerOf(nodes);
  // The last tree is kept, so that the compiler cannot do without the objects.
  const use = (from, total) => callEach((globalThis.kept = get(from, keys[ROOT])), total);
  return { container, use };
}

const fromTheRoot = (extras) => async (prepare) => {
  const { container, use } = await setUp(prepare, 'transient', extras);
  return (count) => {
    let total = 0;
    for (let index = 0; index < count; index++) total = use(container, total);
    return total / 13;
  };
};

const withoutGeneratedCode = (contender) => async () => {
  const work = await contender(containers.heddle);
  forbidGeneratedCode();
  return work;
};

export const interceptedTransients = {
  title: 'A tree of transients under one interceptor, and a call on each',
  contenders: contendersFor(['heddle', 'inversify'], fromTheRoot({ isIntercepted: true })),
  ratios: [
    ['heddle', 'inversify', 1],
    ['heddle', 'inversify jitless false'],
  ],
};

export const request = {
  title: 'A request: open a scope, resolve the intercepted tree in it, call each, dispose',
  contenders: contendersFor(['heddle', 'awilix'], async (prepare) => {
    const { container, use } = await setUp(prepare, 'request', { isIntercepted: true });
    return async (count) => {
      let total = 0;
      for (let index = 0; index < count; index++) {
        const scope = container.createScope();
        total = use(scope, total);
        await scope.dispose();
      }
      return total / 13;
    };
  }),
  ratios: [['heddle', 'awilix', 0.5]],
};

export const factoryLeaf = {
  title: 'A tree of transients with no aspects and one leaf from a factory, and a call on each',
  contenders: {
    ...contendersFor(['heddle', 'inversify'], fromTheRoot({ factoryAt: 0 })),
    'heddle without generated code': withoutGeneratedCode(fromTheRoot({ factoryAt: 0 })),
  },
  ratios: [
    ['heddle', 'inversify', 0.6],
    ['heddle without generated code', 'inversify', 0.6],
    ['heddle', 'inversify jitless false'],
  ],
};

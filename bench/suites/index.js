// A suite has contenders and ratios. A contender sets itself up and gives `work(count)`, which
// must give `count` back from its results. A ratio is [ours, theirs, at most]; a name stands for
// the fastest contender that is called `name` or `name: variant`.
export * from './calls.js';
export * from './resolution.js';
export * from './spies.js';

const importOf = (specifier) => () => ({ once: () => import(specifier) });

export const startup = {
  title: 'Importing the package',
  contenders: Object.fromEntries(
    ['heddle', 'heddle/aspects', 'heddle/testing', 'inversify', 'awilix'].map((name) => [
      name,
      importOf(name),
    ]),
  ),
  ratios: [['heddle', 'inversify']],
};

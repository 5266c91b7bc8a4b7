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

const importing =
  (...specifiers) =>
  () => ({ once: () => Promise.all(specifiers.map((specifier) => import(specifier))) });

const PACKAGES = ['heddle', 'heddle/aspects', 'heddle/testing', 'inversify', 'awilix'];

export const startup = {
  title: 'Importing the package',
  contenders: {
    ...Object.fromEntries(PACKAGES.map((name) => [name, importing(name)])),
    // What most applications import. The aspects alone do not load the container.
    'heddle and heddle/aspects': importing('heddle', 'heddle/aspects'),
  },
  ratios: [
    ['heddle', 'awilix', 1],
    ['heddle/aspects', 'heddle', 1.5],
    ['heddle and heddle/aspects', 'awilix'],
    ['heddle', 'inversify'],
  ],
};

// Functions made from one piece of source share their type feedback, and so look alike to V8.
// These are each compiled from a text of their own, as an application's would be.

export const CLASS_COUNT = 12;

let sourceCount = 0;
export const compile = (source) => new Function(`/* ${sourceCount++} */ return ${source};`)();

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export const serviceClasses = ({ isAsync = false } = {}) =>
  times(CLASS_COUNT, (index) =>
    compile(`class Service${index} {
      step${index} = 1;
      ${isAsync ? 'async' : ''} add(value) { return value + this.step${index}; }
      first() {} second() {} third() {}
    }`),
  );

export const services = (options) => serviceClasses(options).map((Service) => new Service());

export const passThroughs = (count) => times(count, () => compile('(call, next) => next(call)'));

/** Work that calls the services in turn. It gives the number of calls that reached a method. */
export const callEach = (wrapped) => (count) => {
  let total = 0;
  for (let index = 0; index < count; index++) total = wrapped[index % CLASS_COUNT].add(total);
  return total;
};

/** Classes whose constructors take the nodes at the positions that `childrenOf` gives. */
export function graph(size, childrenOf) {
  return times(size, (index) => {
    const children = childrenOf(index);
    const names = children.map((child) => `node${child}`);
    const type = compile(`class Node${index} {
      constructor(${names.join()}) {
        this.size = ${['1', ...names.map((name) => `${name}.size`)].join(' + ')};
        ${names.map((name) => `this.${name} = ${name};`).join(' ')}
      }
    }`);
    return { name: `node${index}`, type, children, childNames: names };
  });
}

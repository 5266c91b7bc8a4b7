import { Container } from 'heddle';

/** A class with this name that keeps what it is given in `deps`. */
export function service(name, ...inject) {
  const named = {
    [name]: class {
      static inject = inject;
      constructor(...deps) {
        this.deps = deps;
      }
      run() {
        return name;
      }
    },
  };
  return named[name];
}

/** The same, and it writes its name into the trace when it is disposed. */
export function disposable(trace, name, ...inject) {
  const type = service(name, ...inject);
  type.prototype[Symbol.dispose] = () => trace.push(name);
  return type;
}

/** A container with each class bound to itself. */
export function containerOf(...types) {
  const container = new Container();
  for (const type of types) container.bind(type).toSelf();
  return container;
}

/** The class names down the first dependency of each service. */
export const chainOf = (instance) =>
  instance?.deps ? [instance.constructor.name, ...chainOf(instance.deps[0])] : [];

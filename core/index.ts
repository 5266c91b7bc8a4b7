export { HeddleError, type ErrorCode } from './errors.js';

export { aspectFactory, where, type Aspect } from './interception/aspect.js';
export type { Call, Interceptor, JoinPoint, Next } from './interception/call.js';
export type { Decorator } from './interception/decorator-site.js';
export { restore } from './interception/in-place.js';
export { intercept, isIntercepted, type InterceptOptions } from './interception/intercept.js';
export { intercepted } from './interception/intercepted.js';
export { marker, type Marker } from './interception/marker.js';
export { allOf, anyOf, not, type Pointcut } from './interception/pointcut.js';
export { unwrap } from './interception/proxy.js';

export { watchRequestReads } from './container/ambient.js';
export { arg, type Argument } from './container/argument.js';
export { Container, type Module } from './container/container.js';
export { all, factory, keyed, lazy, named, optional } from './container/dependency.js';
export type { Dependency, DependencyForm, Resolved } from './container/dependency.js';
export { token, type Key, type Token } from './container/key.js';
export type { Scope } from './container/scope.js';
export type {
  AspectOrKey,
  BindingOptions,
  BindingTarget,
  DecoratorOptions,
  DecoratorTarget,
  ServiceRequest,
} from './container/syntax.js';

export { current } from '../container/dependency.js';
export { runInScope } from './ambient-scope.js';
export { loadModules } from './load-modules.js';
export {
  scopePerRequest,
  type HttpRequest,
  type ScopePerRequestOptions,
} from './scope-per-request.js';

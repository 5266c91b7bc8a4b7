export { current } from '../container/dependency.js';
export { runInScope } from './ambient-scope.js';
export { loadModules } from './load-modules.js';

import { Inspector } from './contracts.js';
import { printFinding } from './inspectors.js';
import { walk } from './walk.js';
import { container, timings } from './wiring.js';

const given = process.argv.slice(2);
const paths = given.length > 0 ? given : ['LICENSE', 'examples/inspector/samples'];
// npm runs scripts from the package's root, but paths are meant from where the user stands.
if (given.length > 0 && process.env.npm_lifecycle_event === 'start') {
  process.chdir(process.env.INIT_CWD ?? '.');
}

// The reader of a pipe, such as `head`, may leave early.
process.stdout.on('error', () => process.exit());

const inspector = container.get(Inspector);
for (const root of paths) {
  for await (const { path, problem } of walk(root)) {
    if (problem) printFinding(path, problem);
    else await inspector.inspect(path);
    if (problem && problem.type !== 'skipped' && path === root) process.exitCode = 1;
  }
}
console.log(`\n${timings.report()}`);

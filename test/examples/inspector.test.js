import test from 'ava';
import { cpSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { folder, node, ROOT } from '../support/index.js';

const PROGRAM = join(ROOT, 'build/examples/inspector');
const sample = (name) => readFileSync(join(ROOT, 'examples/inspector/samples', name));
const SAMPLES = {
  'licence.gz': 'gzip, 1079 bytes unpacked',
  'notes.zip': 'zip, 2 entries',
  'page.pdf': 'PDF, version 1.4',
  'warp.jpg': 'JPEG, 96x64 pixels',
  'warp.png': 'PNG, 96x64 pixels',
};

async function inspect(cwd, args = ['.'], program = PROGRAM) {
  const result = await node([join(program, 'main.js'), ...args], { cwd });
  const findings = result.lines
    .filter((line) => !line.startsWith('info '))
    .map((line) => line.split(/: (.*)/));
  return { ...result, findings: Object.fromEntries(findings.filter(([, finding]) => finding)) };
}

test('with no path it shows the log, the findings and the timing table', async (t) => {
  const { code, stdout, findings } = await inspect(ROOT, []);
  t.is(code, 0);
  t.is(findings.LICENSE, 'UTF-8 text, 21 lines');
  t.regex(stdout, /FileInspector\.inspect called with "LICENSE"\n.*returned after/);
  t.regex(stdout, /\nmethod +count[^]*\nFileInspector\.inspect +6 +0 /);
});

test('the first bytes decide the type, not the extension', async (t) => {
  const utf16 = Buffer.from('\ufeffone\r\ntwo', 'utf16le');
  const cases = [
    ...Object.entries(SAMPLES).map(([name, finding]) => [sample(name), finding]),
    [Buffer.concat([gzipSync('ab'), gzipSync('c')]), 'gzip, 3 bytes unpacked'],
    [Buffer.concat([sample('warp.jpg'), Buffer.alloc(99)]), 'JPEG, 96x64 pixels'],
    [utf16, 'UTF-16LE text, 2 lines'],
    [Buffer.from(utf16).swap16(), 'UTF-16BE text, 2 lines'],
    ['\ufeffé\n', 'UTF-8 text, 1 line'],
    ['PKI notes\r%PDF', 'UTF-8 text, 2 lines'],
    ['%Percent', 'UTF-8 text, 1 line'],
    [`${'x'.repeat(65_535)}\r\n`, 'UTF-8 text, 1 line'],
  ];
  const { findings } = await inspect(
    folder(t, Object.fromEntries(cases.map(([content], index) => [`${index}.doc`, content]))),
  );
  t.deepEqual(
    cases.map((_, index) => findings[`${index}.doc`]),
    cases.map(([, finding]) => finding),
  );
});

test('a file that is cut off anywhere gets one line, and the run goes on', async (t) => {
  const cuts = Object.keys(SAMPLES).flatMap((name) =>
    [5, 30, -9].map((end) => [`${name}${end}`, sample(name).subarray(0, end)]),
  );
  const { code, findings } = await inspect(folder(t, Object.fromEntries(cuts)));
  t.is(code, 0);
  for (const [name] of cuts) t.regex(findings[name], /^damaged, .*cut off/, name);
});

test('empty, unknown and huge files, odd names and loops of links all get their line', async (t) => {
  const path = folder(t, {
    empty: '',
    unknown: Buffer.from([0, 1, 2]),
    huge: '%PDF-1.7\n',
    'a\nb': 'x',
  });
  truncateSync(join(path, 'huge'), 2 ** 31 + 1);
  writeFileSync(join(path, 'huge'), '%%EOF', { flag: 'a' });
  for (const [name, target] of Object.entries({ loop: '.', knot: 'knot', dangling: 'nowhere' })) {
    symlinkSync(target, join(path, name));
  }
  const { code, findings } = await inspect(path);
  t.is(code, 0);
  t.deepEqual(
    Object.entries(findings).map(([name, finding]) => `${name} ${finding.split(',')[0]}`),
    [
      'a%0Ab UTF-8 text',
      'dangling missing',
      'empty empty',
      'huge PDF',
      'knot unreadable',
      'loop skipped',
      'unknown unknown',
    ],
  );
});

test('a path that does not exist fails the run, after the others', async (t) => {
  const { code, findings } = await inspect(folder(t, { here: 'x' }), ['gone', 'here']);
  t.is(code, 1);
  t.deepEqual(findings, { gone: 'missing, no such file or folder', here: 'UTF-8 text, 1 line' });
});

test('a new type is one new module in the folder', async (t) => {
  const path = folder(t, {
    picture: 'BM',
    'program/processors/bmp.js': `import { Processor } from '../contracts.js';
      export default (container) => container.bind(Processor).toValue({ process: async () => ({ type: 'BMP', fact: 'new' }) }).named('424d');`,
  });
  cpSync(PROGRAM, join(path, 'program'), { recursive: true });
  t.is((await inspect(path, ['picture'], join(path, 'program'))).findings.picture, 'BMP, new');
});

test('the example that mocks the key reader passes under node:test', async (t) => {
  const { code, stdout } = await node(['--test-reporter=tap', join(PROGRAM, 'inspector.test.js')]);
  t.is(code, 0);
  t.regex(stdout, /^# pass 2$/m);
});

import test from 'ava';
import { createHash } from 'node:crypto';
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

/** Inspects each content in one run. What is expected is the finding, or a pattern for it. */
async function assertFindings(t, cases) {
  const { findings } = await inspect(
    folder(t, Object.fromEntries(cases.map(([content], index) => [`${index}.doc`, content]))),
  );
  for (const [index, [, expected]] of cases.entries()) {
    const assert = typeof expected === 'string' ? t.is : t.regex;
    assert(findings[`${index}.doc`], expected, `case ${index}`);
  }
}

/** Joins buffers, and strings that have one character for each byte. */
const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const hex = (digits) => Buffer.from(digits, 'hex');
const noise = (length, seed = '') =>
  createHash('shake256', { outputLength: length }).update(String(seed)).digest();
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (each) => each.codePointAt(0)).buffer);
const WIDE = {
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-32LE': utf32,
  'UTF-32BE': (text) => utf32(text).swap32(),
};
const notUtf8 = (lines) => `text, ${lines} (not UTF-8: perhaps a legacy code page, or stray bytes)`;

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
  await assertFindings(t, cases);
});

test('UTF-16 and UTF-32 are a fact with a mark, and a guess without one', async (t) => {
  const texts = [
    'one\r\ntwo',
    'Привет, мир\nПока\n',
    '吾輩は猫である。\n名前はまだ無い。\n',
    'नमस्ते दुनिया\nअलविदा\n',
    `${'a 😀'.repeat(20_000)}\nb`,
  ];
  await assertFindings(
    t,
    Object.entries(WIDE).flatMap(([name, encode]) => [
      ...texts.map((text) => [encode(`\ufeff${text}`), `${name} text, 2 lines`]),
      ...texts.map((text) => [encode(text), `text, 2 lines (probably ${name})`]),
      [encode('\ufeff'), `${name} text, 0 lines`],
      [bytes(encode('\ufeffone\ntwo\n'), '\n'), `${name} text, 2 lines, with 1 stray character`],
    ]),
  );
});

test('text in a legacy code page has its lines counted, and no encoding named', async (t) => {
  const shiftJis = hex('82b182f182c982bf82cd');
  await assertFindings(t, [
    [bytes('caf\xe9'), notUtf8('1 line')],
    [bytes('a\n\xe9'), notUtf8('2 lines')],
    [bytes('\x93Gr\xfc\xdfe\x94 f\xfcr 5 \x80\r\nZo\xeb\r\n\x1a'), notUtf8('2 lines')],
    [bytes('caf\x8e cr\x8fme\rth\x8e\r'), notUtf8('2 lines')],
    [bytes(hex('cff0e8e2e5f2'), ' ', hex('ece8f0'), '\n'), notUtf8('1 line')],
    [shiftJis, notUtf8('1 line')],
    [bytes(shiftJis, '\r\n', shiftJis), notUtf8('2 lines')],
    // This kanji starts as a PNG does.
    [bytes('\x89P', shiftJis, '\n'), notUtf8('1 line')],
    [bytes('plain\n'.repeat(20_000), 'd\xe9j\xe0\n'.repeat(500)), notUtf8('20500 lines')],
  ]);
});

test('a few stray bytes leave a text a text', async (t) => {
  const french = Buffer.from('déjà vu\nà bientôt\n');
  const oneStray = 'text, 2 lines (probably UTF-8, with 1 stray character)';
  await assertFindings(t, [
    [bytes('\xff', french), oneStray],
    [bytes(french.subarray(0, -3)), oneStray],
    [bytes('one\ntwo\n\0'), oneStray],
    [bytes('one\ntwo!\n\0'), oneStray],
    [bytes('one \x01\ntwo\n'), oneStray],
    [bytes('one \x81\ntwo\n'), notUtf8('2 lines')],
    [bytes('\xef\xbb\xbf\xff', french), 'UTF-8 text, 2 lines, with 1 stray character'],
    [bytes(french, Buffer.alloc(500)), 'UTF-8 text, 2 lines, then 500 zero bytes'],
    ...['UTF-16LE', 'UTF-16BE'].map((name) => [
      bytes(WIDE[name]('\ufeffthe first line\r\nthe'), '!', WIDE[name](' next\r\nlast\r\n')),
      `${name} text, 3 lines, with 1 stray character`,
    ]),
    ['the replacement character \ufffd is valid\n', 'UTF-8 text, 1 line'],
    [`${'x'.repeat(65_535)}é😀\n`, 'UTF-8 text, 1 line'],
  ]);
});

test('binary data does not pass for text in any encoding', async (t) => {
  const wave = (Samples, middle, height) =>
    Buffer.from(Samples.from({ length: 9000 }, (_, at) => middle + height * Math.sin(at)).buffer);
  const prose = 'echo a line of a script\n'.repeat(9000);
  const binaries = [
    ...Array.from({ length: 40 }, (_, seed) => noise(64 + seed * seed, seed)),
    ...['\xff\xfe', '\xfe\xff', '\xff\xfe\0\0', '\xef\xbb\xbf'].map((mark) =>
      bytes(mark, noise(200)),
    ),
    ...[0, 0xaa, 0xff].flatMap((fill) => [Buffer.alloc(16, fill), Buffer.alloc(4096, fill)]),
    hex('deadbeef'),
    hex('0a000000'),
    bytes('a magic string', Buffer.alloc(500)),
    wave(Uint8Array, 128, 40),
    wave(Int16Array, 0, 300),
    wave(Int16Array, 0, 20_000),
    wave(Int32Array, 500, 500),
    bytes('notes.txt', Buffer.alloc(503), prose),
    bytes(prose, noise(5000)),
    ...Object.keys(SAMPLES)
      .map((name) => sample(name).subarray(2))
      .filter((data) => data.includes(0)),
  ];
  await assertFindings(
    t,
    binaries.map((content) => [content, /^unknown, /]),
  );
});

test('bytes after the end of an archive, a picture or a PDF change nothing', async (t) => {
  const tails = ['\n', '\r\n', '\x1a', '<html>404</html>', Buffer.alloc(200_000), noise(65_530)];
  await assertFindings(
    t,
    Object.entries(SAMPLES).flatMap(([name, finding]) =>
      tails.map((tail) => [bytes(sample(name), tail), finding]),
    ),
  );
});

test('an end marker in the middle does not hide that a file is cut off', async (t) => {
  const [zip, pdf, gzip] = ['notes.zip', 'page.pdf', 'licence.gz'].map(sample);
  const cuts = [
    bytes(zip.subarray(0, 40), zip, 'the rest of the outer zip is lost'),
    bytes(pdf, '7 0 obj\n<< /Type'),
    bytes(pdf, '% an update\n7 0 obj\n', noise(9000)),
    bytes(gzip, gzip.subarray(0, 100)),
  ];
  await assertFindings(
    t,
    cuts.map((content) => [content, /^damaged, .*cut off/]),
  );
});

test('a zip may be empty, have a comment, or count its entries in a zip64 record', async (t) => {
  const zip = sample('notes.zip');
  const end = zip.length - 22;
  const record = bytes('PK\x06\x06', Buffer.alloc(52));
  record.writeUInt32LE(70_000, 32);
  record.writeUInt32LE(zip.readUInt32LE(end + 16), 48);
  const locator = bytes('PK\x06\x07', Buffer.alloc(16));
  locator.writeUInt32LE(end, 8);
  await assertFindings(t, [
    [bytes('PK\x05\x06', Buffer.alloc(18), '\n'), 'zip, 0 entries'],
    [bytes(zip.subarray(0, -2), '\x20\0', 'PK\x05\x06'.padEnd(32)), 'zip, 2 entries'],
    [bytes(zip.subarray(0, end), record, locator, zip.subarray(end), '\n'), 'zip, 70000 entries'],
  ]);
});

test('a gzip header may have every optional part, and the trailer is checked', async (t) => {
  const plain = gzipSync('abc');
  const header = bytes('\x1f\x8b\x08\x1e', Buffer.alloc(6), '\x02\0xyname\0comment\0..');
  await assertFindings(t, [
    [bytes(header, plain.subarray(10)), 'gzip, 3 bytes unpacked'],
    [bytes(gzipSync(noise(300_000)), plain, gzipSync(''), '\n'), 'gzip, 300003 bytes unpacked'],
    [Buffer.from(plain).fill(0, plain.length - 8, plain.length - 4), /incorrect data check$/],
    [Buffer.from(plain).fill(0, plain.length - 4), /incorrect length check$/],
  ]);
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

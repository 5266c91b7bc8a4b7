import test from 'ava';
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { folder, node, ROOT, tsc } from './support/index.js';
import { examplesIn } from './support/markdown.js';

const pagesIn = (path) =>
  readdirSync(join(ROOT, path)).flatMap((name) => (name.endsWith('.md') ? `${path}/${name}` : []));
const PAGES = ['README.md', ...pagesIn('docs')];
// Their examples need frameworks and servers, so the integration suite runs them.
const GUIDES = pagesIn('docs/guides');
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

test('the examples in the README and the manual compile, and print what they say', async (t) => {
  const examples = PAGES.flatMap((page) =>
    examplesIn(page).map((example, index) => ({
      ...example,
      name: `${page.replace(/\W/g, '-')}-${index + 1}`,
    })),
  );
  const path = folder(
    t,
    Object.fromEntries(
      examples.map(({ name, language, source }) => [`${name}.${language}`, source]),
    ),
  );
  const typed = examples
    .filter(({ language }) => language === 'ts')
    .map(({ name }) => join(path, `${name}.ts`));
  t.is((await tsc(typed)).stdout, '');

  for (const { name, output } of examples) {
    const { stdout, stderr } = await node([join(path, `${name}.js`)]);
    t.regex(stderr + stdout, output, name);
  }
});

test('every link in them leads to a heading or a file that the package holds', (t) => {
  const headingsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const packed = ['LICENSE', ...PAGES, ...GUIDES];
  const links = [...PAGES, ...GUIDES].flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].map(([, file, heading]) => ({
      page,
      target: file ? posix.join(posix.dirname(page), file) : page,
      heading,
    })),
  );
  t.true(links.length > 0);
  t.deepEqual(
    links.filter(
      ({ target, heading }) =>
        !packed.includes(target) || (heading && !headingsOf(target).includes(heading)),
    ),
    [],
  );
});

test('every error code is in the manual', (t) => {
  const codes = read('core/errors.ts').match(/(?<=\| ')[A-Z_]+/g);
  t.deepEqual(
    codes.filter((code) => !read('docs/errors.md').includes(`| \`${code}\` |`)),
    [],
  );
});

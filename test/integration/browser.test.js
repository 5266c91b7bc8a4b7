import test from 'ava';
import { buildSync } from 'esbuild';
import { Container, intercept, lazy, token } from 'heddle';
import { timing } from 'heddle/aspects';
import { recorder } from 'heddle/testing';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { ROOT } from '../support/index.js';
import { service } from '../support/services.js';
import { findProgram, serve } from './support.js';

function bundle(contents) {
  const { outputFiles, metafile } = buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
    metafile: true,
  });
  const { text } = outputFiles[0];
  return {
    text,
    files: Object.keys(Object.values(metafile.outputs)[0].inputs).join('\n'),
  };
}

async function openPage(t) {
  const browser = await chromium.launch({
    executablePath: findProgram('chromium'),
    args: ['--disable-gpu', '--disable-quic'],
  });
  t.teardown(() => browser.close());
  return browser.newPage();
}

test('a bundle of intercept alone leaves the container out', (t) => {
  t.regex(bundle("export * from 'heddle'").files, /container/);
  t.notRegex(bundle("export { intercept } from 'heddle'").files, /container/);
});

test.serial(
  'a page runs under a policy without unsafe-eval, with no winston in its bundle',
  async (t) => {
    const { text, files } = bundle("import './test/integration/fixtures/smoke.js'");
    t.notRegex(files, /winston/);
    const address = await serve(t, (request, response) => {
      const isScript = request.url === '/app.js';
      response.writeHead(200, {
        'content-type': isScript ? 'text/javascript' : 'text/html',
        'content-security-policy': "default-src 'self'",
      });
      response.end(isScript ? text : '<script type="module" src="/app.js"></script>');
    });

    const page = await openPage(t);
    const printed = [];
    page.on('console', (message) => printed.push(message.text()));
    page.on('pageerror', (error) => t.fail(error.stack));
    const done = page.waitForEvent('console', (message) => message.text().startsWith('done'));
    await page.goto(address);
    t.is((await done).text(), 'done 200 true VALIDATION 2');
    t.regex(printed.join('\n'), /\.search called with "lamp"/);
  },
);

test.serial('Mermaid draws both diagrams, and shows hostile names as they are', async (t) => {
  const hostile = 'a"] --> <b>x</b>; %% `y` #35; *z* end direction TB';
  const Key = token(hostile);
  const container = new Container().intercept(timing());
  container.bind(Key).to(service('Inner'));
  container.bind(Map).to(service('Outer', lazy(Key)));
  const log = recorder();
  intercept({ run() {} }, [log], { label: hostile }).run(hostile);

  const page = await openPage(t);
  await page.addScriptTag({
    path: fileURLToPath(new URL('node_modules/mermaid/dist/mermaid.min.js', import.meta.url)),
  });
  for (const diagram of [container.toMermaid(), log.toMermaid()]) {
    await page.evaluate(
      async (source) => (document.body.innerHTML = (await mermaid.render('diagram', source)).svg),
      diagram,
    );
    t.true((await page.textContent('svg')).includes(hostile));
    t.is(await page.locator('svg b, svg em, svg code').count(), 0);
    await page.evaluate(() => document.body.replaceChildren());
  }
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './index.js';

/** Each `ts` or `js` block is a whole program. A `text` block right after it is what it prints. */
export function examplesIn(page) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(
    /^```([tj]s)\n([^]*?)^```\n(?:\n```text\n([^]*?)^```\n)?/gm,
  );
  return [...blocks].map(([, language, source, printed = '']) => {
    // Durations differ from run to run, and with them the padding of a table.
    const pattern = printed
      .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
      .replace(/\d+\\\.\d+/g, '[\\d.]+')
      .replace(/ {2,}/g, ' +');
    return { language, source, output: new RegExp(`^${pattern}$`) };
  });
}

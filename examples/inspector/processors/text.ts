import type { Container } from 'heddle';
import { counted, withFile, type ReadAt } from '../bytes.js';
import { FALLBACK, Processor, type Finding } from '../contracts.js';
import { LEGACY, type Encoding } from '../text/decoders.js';
import { readsLikeWriting } from '../text/plausible.js';
import { survey, type Survey } from '../text/survey.js';

/** Each encoding and its byte-order mark. The one that is hardest to fit by chance comes first. */
const MARKS = new Map<Encoding, string>([
  ['UTF-8', '\xef\xbb\xbf'],
  ['UTF-32LE', '\xff\xfe\0\0'],
  ['UTF-32BE', '\0\0\xfe\xff'],
  ['UTF-16LE', '\xff\xfe'],
  ['UTF-16BE', '\xfe\xff'],
]);

const LINE_FEED = 0x0a;
const LONGEST_PADDING = 1 << 16;
/** Anything shorter may be a binary number that happens to end in a line feed. */
const SHORTEST_PADDED_TEXT = 8;

class TextProcessor implements Processor {
  process(path: string): Promise<Finding | undefined> {
    return withFile(path, async (readAt, size) => (await read(readAt)) ?? readPadded(readAt, size));
  }
}

async function read(readAt: ReadAt): Promise<Finding | undefined> {
  return (await readByMark(readAt)) ?? guess(readAt);
}

/** A crash, or a copy in whole blocks, leaves zeros after the last line. */
async function readPadded(readAt: ReadAt, size: number): Promise<Finding | undefined> {
  const tail = await readAt(Math.max(size - LONGEST_PADDING, 0), LONGEST_PADDING);
  const firstZero = tail.indexOf(0);
  const padding = tail.subarray(firstZero);
  const end = size - padding.length;
  const isPadded = tail[firstZero - 1] === LINE_FEED && padding.every((byte) => byte === 0);
  if (!isPadded || end < SHORTEST_PADDED_TEXT) return undefined;
  const finding = await read((position, length) =>
    readAt(position, Math.min(length, end - position)),
  );
  return (
    finding && { ...finding, fact: `${finding.fact}, then ${counted(padding.length, 'zero byte')}` }
  );
}

async function readByMark(readAt: ReadAt): Promise<Finding | undefined> {
  const head = (await readAt(0, 4)).toString('latin1');
  const [encoding, mark] = [...MARKS].find(([, each]) => head.startsWith(each)) ?? [];
  if (!encoding || !mark) return undefined;
  const found = await survey(readAt, encoding, mark.length);
  // A binary file may start like a mark.
  if (!found || (strays(found) > 0 && !readsLikeWriting(found.opening, encoding))) return undefined;
  return { type: `${encoding} text`, fact: `${counted(found.lines, 'line')}${withStrays(found)}` };
}

/** Only flawless UTF-8 proves itself. Any other encoding is named as a guess. */
async function guess(readAt: ReadAt): Promise<Finding | undefined> {
  for (const encoding of [...MARKS.keys(), LEGACY] as const) {
    const found = await survey(readAt, encoding, 0);
    if (!found) continue;
    const lines = counted(found.lines, 'line');
    if (encoding === 'UTF-8' && strays(found) === 0) return { type: 'UTF-8 text', fact: lines };
    if (readsLikeWriting(found.opening, encoding)) {
      return { type: 'text', fact: `${lines} (${describeGuess(encoding, found)})` };
    }
  }
  return undefined;
}

function describeGuess(encoding: Encoding, found: Survey): string {
  const mayBeCodePage = encoding === 'UTF-8' && found.undecodable > found.beyondAscii;
  return encoding === LEGACY || mayBeCodePage
    ? 'not UTF-8: perhaps a legacy code page, or stray bytes'
    : `probably ${encoding}${withStrays(found)}`;
}

function strays({ controls, undecodable }: Survey): number {
  return controls + undecodable;
}

function withStrays(found: Survey): string {
  return strays(found) > 0 ? `, with ${counted(strays(found), 'stray character')}` : '';
}

export default (container: Container): void => {
  container.bind(Processor).to(TextProcessor).named(FALLBACK);
};

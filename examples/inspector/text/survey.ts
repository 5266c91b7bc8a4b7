/* oxlint-disable no-control-regex */
import { blocksFrom, type ReadAt } from '../bytes.js';
import { decoderFor, LEGACY, UNDECODABLE, type Encoding } from './decoders.js';

/** Control characters other than those that text files use: tabs, line ends, bells and escapes. */
const CONTROLS = /[\x00-\x06\x0e-\x19\x1c-\x1f]/g;
const UNDECODABLES = new RegExp(UNDECODABLE, 'gu');
const BEYOND_ASCII = /[^\x00-\x7f]/g;
/** U+0A00 is no character. It is what a stray byte makes of the later line feeds in UTF-16. */
const LINE_ENDS = /\r\n?|[\n\u0a00]/g;
/** These do not start a line at the end of a file: DOS closes one with Ctrl-Z, and C with a zero. */
const TERMINATORS = '\x1a\0';

/** What a file holds, when it is read in one encoding. */
export interface Survey {
  /** The text of the first block. */
  opening: string;
  lines: number;
  controls: number;
  undecodable: number;
  /** The characters beyond ASCII that did decode. */
  beyondAscii: number;
}

/** Reads the whole file, but gives up at the first block with too many stray characters for text. */
export async function survey(
  readAt: ReadAt,
  encoding: Encoding,
  start: number,
): Promise<Survey | undefined> {
  const decode = decoderFor(encoding);
  const found: Survey = { opening: '', lines: 0, controls: 0, undecodable: 0, beyondAscii: 0 };
  let last = '\n';

  for await (const block of blocksFrom(readAt, start)) {
    const text = decode(block);
    found.opening ||= text;
    const controls = count(text, CONTROLS);
    const undecodable = count(text, UNDECODABLES);
    if (controls + undecodable > mostStrays(encoding, found.opening.length)) return undefined;

    found.controls += controls;
    found.undecodable += undecodable;
    found.beyondAscii += count(text, BEYOND_ASCII) - undecodable;
    const continuesLineEnd = last === '\r' && text.startsWith('\n');
    found.lines += count(text, LINE_ENDS) - Number(continuesLineEnd);
    last = lastCharacter(text) ?? last;
  }

  if (decode() !== '') {
    found.undecodable++;
    // Half a unit of UTF-16 or UTF-32 is debris. In UTF-8 it may be a letter of a code page.
    if (encoding === 'UTF-8') last = UNDECODABLE;
  }
  if (count(last, LINE_ENDS) === 0) found.lines++;
  return found;
}

export function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

/** A tenth of random bytes are controls, and they are all that a code page can stumble over. */
function mostStrays(encoding: Encoding, blockLength: number): number {
  const most = Math.sqrt(blockLength) / 3;
  return encoding === LEGACY ? Math.min(most, blockLength / 100) : most;
}

function lastCharacter(text: string): string | undefined {
  let index = text.length - 1;
  while (index >= 0 && TERMINATORS.includes(text.charAt(index))) index--;
  return text[index];
}

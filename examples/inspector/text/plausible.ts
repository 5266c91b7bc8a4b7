import { LEGACY, type Encoding } from './decoders.js';
import { count } from './survey.js';

const PRINTABLE_ASCII = /[ -~]/g;
/** Spaces and line ends, and the commas and full stops of scripts that have no spaces. */
const BREAKS = /[ \r\n、。，]/g;
const LONGEST_AVERAGE_WORD = 500;
/** Code points that are unassigned or private, but for a line feed that a stray byte has shifted. */
const NO_SCRIPT = /(?!\u0a00)[\p{Cn}\p{Co}]/gu;
/** A phrase in Shift JIS, EUC, GBK or Big5, where two bytes make a character. */
const DOUBLE_BYTE_PHRASE = /^(?:[\x81-\xea][\x40-\xfc]){4,100}$/;
/** Erased memory and flat areas of a picture repeat one byte. */
const FILLER = /([\x80-\xff])\1{3}/g;

/** Nearly any bytes decode as UTF-16 or in a code page, so a guess must also read like writing. */
export function readsLikeWriting(text: string, encoding: Encoding): boolean {
  if (text.length < 2) return false;
  if (count(text, PRINTABLE_ASCII) > (text.length * 2) / 3) return true;
  const hasWords = count(text, BREAKS) > text.length / LONGEST_AVERAGE_WORD;
  if (encoding !== LEGACY) return hasWords && count(text, NO_SCRIPT) <= text.length / 100;
  const isMostlyFiller = count(text, FILLER) * 4 > text.length / 2;
  return (hasWords || DOUBLE_BYTE_PHRASE.test(text)) && !isMostlyFiller;
}

export const REDACTED = '[redacted]';

/** A key that contains one of these, in any case and with any separators, holds a secret. */
const SECRET_PARTS = [
  'password',
  'passwd',
  'passphrase',
  'secret',
  'token',
  'apikey',
  'accesskey',
  'privatekey',
  'authorization',
  'authorisation',
  'cookie',
  'credential',
  'sessionid',
];

/** These are too short to look for inside other words. */
const SECRET_KEYS = ['auth', 'jwt', 'pass', 'pwd'];

const NAME_BEFORE_VALUE = /(?<![\w-])([\w-]{1,64})\\?["']?(?:\]|%5D)?[ \t]{0,8}([:=>])[ \t]{0,8}/gi;
const QUOTED_VALUE = /"(?:[^"\\]|\\.)*"?|'[^']*'?/y;
const VALUE_TO_END_OF_FIELD = /[^&\r\n]*/y;
const VALUE_TO_END_OF_LINE = /[^\r\n]*/y;
const VALUE_TO_END_OF_TEXT = /[^]*/y;
const URL_PASSWORD =
  /(:\/\/(?:[^\s/:@]{0,128}:(?!\d+\/)(?=\S{1,256}@)|(?=[^\s/:@]{1,256}@)))[^\s@]{1,256}@/g;
const BEARER_TOKEN = /\b(Bearer )[\w.~+/=-]+/gi;

const LONGEST_KEY = 1000;

export class Secrets {
  readonly #parts: readonly string[];
  readonly #keys: readonly string[];

  constructor(extraKeys: readonly string[]) {
    const extra = extraKeys.map(normalise);
    this.#parts = [...SECRET_PARTS, ...extra.filter((key) => key.length > 2)];
    this.#keys = [...SECRET_KEYS, ...extra];
  }

  isSecretKey(key: string): boolean {
    const plain = normalise(key.slice(0, LONGEST_KEY));
    return this.#keys.includes(plain) || this.#parts.some((part) => plain.includes(part));
  }

  /** Keys turn up inside text as well: in a raw header, a JSON body, a query string or a URL. */
  scrub(text: string): string {
    let clean = '';
    let copied = 0;
    for (const { 0: lead, 1: name = '', 2: separator, index } of text.matchAll(NAME_BEFORE_VALUE)) {
      if (index < copied || !this.isSecretKey(name)) continue;
      const start = index + lead.length;
      const value = extentOf(text.charAt(start), separator);
      value.lastIndex = start;
      value.test(text);
      clean += text.slice(copied, start) + REDACTED;
      copied = value.lastIndex;
    }
    return (clean + text.slice(copied))
      .replace(URL_PASSWORD, `$1${REDACTED}@`)
      .replace(BEARER_TOKEN, `$1${REDACTED}`);
  }
}

function extentOf(opening: string, separator: string | undefined): RegExp {
  if (opening === '"' || opening === "'") return QUOTED_VALUE;
  if (opening === '{' || opening === '[') return VALUE_TO_END_OF_TEXT;
  return separator === '=' ? VALUE_TO_END_OF_FIELD : VALUE_TO_END_OF_LINE;
}

function normalise(key: string): string {
  return key.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

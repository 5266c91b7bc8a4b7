/** Stands for every code page that agrees with ASCII. They all end their lines alike. */
export const LEGACY = 'legacy';

export type Encoding = 'UTF-8' | `UTF-${16 | 32}${'LE' | 'BE'}` | typeof LEGACY;

/** What a decoder gives for bytes that are no character: a lone surrogate, which no text holds. */
export const UNDECODABLE = '\udc00';

/** Takes the blocks of a file in turn, and nothing at its end. */
export type Decode = (block?: Buffer) => string;

export function decoderFor(encoding: Encoding): Decode {
  if (encoding === LEGACY) return (block) => block?.toString('latin1') ?? '';
  return encoding.startsWith('UTF-32') ? utf32Decoder(encoding) : standardDecoder(encoding);
}

/** Bad bytes come out as U+FFFD, which good text may hold too. A strict decoder tells which it is. */
function standardDecoder(encoding: Encoding): Decode {
  const lenient = new TextDecoder(encoding);
  const strict = new TextDecoder(encoding, { fatal: true });
  let isValid = true;
  return (block) => {
    const options = { stream: block !== undefined };
    try {
      if (isValid) strict.decode(block, options);
    } catch {
      isValid = false;
    }
    const text = lenient.decode(block, options);
    return isValid ? text : text.replaceAll('\ufffd', UNDECODABLE);
  };
}

/** `TextDecoder` has no UTF-32. */
function utf32Decoder(encoding: Encoding): Decode {
  let rest = Buffer.alloc(0);
  return (block) => {
    if (!block) return rest.length > 0 ? UNDECODABLE : '';
    const bytes = Buffer.concat([rest, block]);
    const end = bytes.length - (bytes.length % 4);
    rest = bytes.subarray(end);
    let text = '';
    for (let index = 0; index < end; index += 4) {
      const code = encoding === 'UTF-32LE' ? bytes.readUInt32LE(index) : bytes.readUInt32BE(index);
      const isSurrogate = code >= 0xd800 && code <= 0xdfff;
      text += code > 0x10ffff || isSurrogate ? UNDECODABLE : String.fromCodePoint(code);
    }
    return text;
  };
}

import { token, type Container } from 'heddle';
import { createReadStream } from 'node:fs';
import { counted } from '../bytes.js';
import { cutOff, FALLBACK, Processor, type Finding } from '../contracts.js';

const Encoding = token<string>('Encoding');

/** Control characters other than those that text files use: tabs, line ends, bells and escapes. */
// oxlint-disable-next-line no-control-regex
const BINARY = /[\x00-\x06\x0e-\x19\x1c-\x1f]/;

class TextProcessor implements Processor {
  static inject = [Encoding] as const;

  constructor(private readonly encoding: string) {}

  async process(path: string): Promise<Finding | undefined> {
    const decoder = new TextDecoder(this.encoding, { fatal: true });
    const decode = (chunk?: Buffer): string | undefined => {
      try {
        return decoder.decode(chunk, { stream: chunk !== undefined });
      } catch {
        return undefined;
      }
    };

    let lineEnds = 0;
    let last = '\n';
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      const text = decode(chunk);
      if (text === undefined || BINARY.test(text)) return undefined;
      const continuesLineEnd = last === '\r' && text.startsWith('\n');
      lineEnds += (text.match(/\r\n?|\n/g)?.length ?? 0) - Number(continuesLineEnd);
      last = text.at(-1) ?? last;
    }
    const type = `${this.encoding} text`;
    if (decode() === undefined) throw cutOff(type);
    return { type, fact: counted(lineEnds + Number(!'\r\n'.includes(last)), 'line') };
  }
}

export default (container: Container): void => {
  const encodings = { [FALLBACK]: 'UTF-8', fffe: 'UTF-16LE', feff: 'UTF-16BE' };
  for (const [key, encoding] of Object.entries(encodings)) {
    container.bind(Processor).to(TextProcessor).named(key).withArgument(Encoding, encoding);
  }
};

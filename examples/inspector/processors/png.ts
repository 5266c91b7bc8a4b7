import type { Container } from 'heddle';
import { withFile } from '../bytes.js';
import { cutOff, Processor, type Finding } from '../contracts.js';

const SIGNATURE = '\x89PNG\r\n\x1a\n';
/** A chunk's length, type and checksum. */
const CHUNK_OVERHEAD = 12;

class PngProcessor implements Processor {
  process(path: string): Promise<Finding | undefined> {
    return withFile(path, async (readAt) => {
      const head = await readAt(0, 24);
      if (!SIGNATURE.startsWith(head.toString('latin1', 0, SIGNATURE.length))) return undefined;

      for (let position = SIGNATURE.length; ;) {
        const chunk = await readAt(position, CHUNK_OVERHEAD);
        const type = chunk.toString('latin1', 4, 8);
        if (chunk.length < CHUNK_OVERHEAD || head.length < 24 || !/^[a-z]{4}$/i.test(type)) {
          throw cutOff('PNG');
        }
        if (type === 'IEND') {
          return { type: 'PNG', fact: `${head.readUInt32BE(16)}x${head.readUInt32BE(20)} pixels` };
        }
        position += CHUNK_OVERHEAD + chunk.readUInt32BE(0);
      }
    });
  }
}

export default (container: Container): void => {
  container.bind(Processor).to(PngProcessor).named('8950');
};

import type { Container } from 'heddle';
import { withFile, type ReadAt } from '../bytes.js';
import { cutOff, FileError, Processor, type Finding } from '../contracts.js';

const MARKER = 0xff;
const END_OF_IMAGE = Buffer.from([MARKER, 0xd9]);
const START_OF_SCAN = 0xda;
const FRAME_HEADERS = [
  0xc0, 0xc1, 0xc2, 0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf,
];
const BLOCK = 1 << 16;

class JpegProcessor implements Processor {
  // It steps from segment to segment, since a thumbnail inside one has dimensions of its own.
  process(path: string): Promise<Finding> {
    return withFile(path, async (readAt) => {
      let fact: string | undefined;
      for (let position = 2; ;) {
        const segment = await readAt(position, 9);
        if (segment.length < 9) throw cutOff('JPEG');
        const kind = segment.readUInt8(1);
        if (segment[0] !== MARKER) throw new FileError('damaged', 'bad JPEG data');
        if (FRAME_HEADERS.includes(kind)) {
          fact = `${segment.readUInt16BE(7)}x${segment.readUInt16BE(5)} pixels`;
        }
        if (kind === START_OF_SCAN && fact) {
          if (await hasEnd(readAt, position)) return { type: 'JPEG', fact };
          throw cutOff('JPEG');
        }
        position += kind === MARKER ? 1 : 2 + segment.readUInt16BE(2);
      }
    });
  }
}

/** Cameras append data after the end marker, so it need not be last. */
async function hasEnd(readAt: ReadAt, from: number): Promise<boolean> {
  for (let position = from; ; position += BLOCK - 1) {
    const block = await readAt(position, BLOCK);
    if (block.includes(END_OF_IMAGE)) return true;
    if (block.length < BLOCK) return false;
  }
}

export default (container: Container): void => {
  container.bind(Processor).to(JpegProcessor).named('ffd8');
};

import type { Container } from 'heddle';
import { findFirst, withFile } from '../bytes.js';
import { cutOff, FileError, Processor, type Finding } from '../contracts.js';

const MARKER = 0xff;
const END_OF_IMAGE = '\xff\xd9';
const START_OF_SCAN = 0xda;
const FRAME_HEADERS = [
  0xc0, 0xc1, 0xc2, 0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf,
];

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
          // Cameras append data after the end marker, so it need not be last.
          if ((await findFirst(readAt, END_OF_IMAGE, position)) === undefined) throw cutOff('JPEG');
          return { type: 'JPEG', fact };
        }
        position += kind === MARKER ? 1 : 2 + segment.readUInt16BE(2);
      }
    });
  }
}

export default (container: Container): void => {
  container.bind(Processor).to(JpegProcessor).named('ffd8');
};

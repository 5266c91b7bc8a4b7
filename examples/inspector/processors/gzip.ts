import type { Container } from 'heddle';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { counted } from '../bytes.js';
import { cutOff, FileError, Processor, type Finding } from '../contracts.js';

class GzipProcessor implements Processor {
  // The size in the trailer wraps at 4 GB and covers the last member alone, so the data is counted.
  async process(path: string): Promise<Finding> {
    let size = 0;
    try {
      const unpacked = pipeline(
        createReadStream(path),
        createGunzip({ chunkSize: 1 << 20 }),
        () => {},
      );
      for await (const chunk of unpacked as AsyncIterable<Buffer>) size += chunk.length;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'Z_BUF_ERROR') throw cutOff('gzip');
      throw code?.startsWith('Z_') ? new FileError('damaged', `bad gzip data: ${message}`) : error;
    }
    return { type: 'gzip', fact: `${counted(size, 'byte')} unpacked` };
  }
}

export default (container: Container): void => {
  container.bind(Processor).to(GzipProcessor).named('1f8b');
};

import type { Container } from 'heddle';
import { promisify } from 'node:util';
import yauzl, { type Options, type ZipFile } from 'yauzl';
import { counted, startsWith } from '../bytes.js';
import { FileError, Processor, type Finding } from '../contracts.js';

const openZip = promisify<string, Options, ZipFile>(yauzl.open);

class ZipProcessor implements Processor {
  async process(path: string): Promise<Finding | undefined> {
    if (!(await startsWith(path, 'PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08'))) return undefined;
    const zip = await openZip(path, { lazyEntries: true }).catch(() => {
      throw new FileError('damaged', 'the zip data is cut off, or its directory is unreadable');
    });
    zip.close();
    return { type: 'zip', fact: counted(zip.entryCount, 'entry', 'entries') };
  }
}

export default (container: Container): void => {
  container.bind(Processor).to(ZipProcessor).named('504b');
};

import type { Container } from 'heddle';
import { counted, findBackwards, hasAt, withFile, type ReadAt } from '../bytes.js';
import { FileError, Processor, type Finding } from '../contracts.js';

const FILE_HEADER = 'PK\x03\x04';
const SPLIT_MARKER = 'PK\x07\x08';
const DIRECTORY_ENTRY = 'PK\x01\x02';
const END_RECORD = { signature: 'PK\x05\x06', size: 22 };
const ZIP64_LOCATOR = { signature: 'PK\x06\x07', size: 20 };
const ZIP64_END_RECORD = { signature: 'PK\x06\x06', size: 56 };

interface Directory {
  readonly position: number;
  readonly entryCount: number;
}

class ZipProcessor implements Processor {
  // The end record is searched for, since a comment, padding or a newline may follow it.
  process(path: string): Promise<Finding | undefined> {
    return withFile(path, async (readAt, size) => {
      const head = (await readAt(0, 4)).toString('latin1');
      if (![FILE_HEADER, SPLIT_MARKER, END_RECORD.signature].includes(head)) return undefined;

      for await (const end of findBackwards(readAt, END_RECORD.signature, size)) {
        const directory = await readDirectory(readAt, end);
        if (!directory) continue;
        // The end record of a zip that is stored inside this one points at no directory.
        const { position, entryCount } = directory;
        if (entryCount === 0 ? end === 0 : await hasAt(readAt, position, DIRECTORY_ENTRY)) {
          return { type: 'zip', fact: counted(entryCount, 'entry', 'entries') };
        }
      }
      throw new FileError('damaged', 'the zip data is cut off, or its directory is unreadable');
    });
  }
}

/** What the end record says. A large archive says it in a zip64 record, which comes before. */
async function readDirectory(readAt: ReadAt, end: number): Promise<Directory | undefined> {
  const read = async (position: number, { signature, size }: typeof END_RECORD) => {
    if (position < 0 || position > end) return undefined;
    const record = await readAt(position, size);
    return record.length === size && record.toString('latin1', 0, 4) === signature && record;
  };

  const record = await read(end, END_RECORD);
  if (!record) return undefined;
  const locator = await read(end - ZIP64_LOCATOR.size, ZIP64_LOCATOR);
  if (!locator) return { entryCount: record.readUInt16LE(10), position: record.readUInt32LE(16) };

  const large = await read(Number(locator.readBigUInt64LE(8)), ZIP64_END_RECORD);
  if (!large) return undefined;
  const position = Number(large.readBigUInt64LE(48));
  return position < end ? { entryCount: Number(large.readBigUInt64LE(32)), position } : undefined;
}

export default (container: Container): void => {
  container.bind(Processor).to(ZipProcessor).named('504b');
};

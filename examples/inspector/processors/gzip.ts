import type { Container } from 'heddle';
import { pipeline } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import { blocksFrom, counted, findFirst, hasAt, withFile, type ReadAt } from '../bytes.js';
import { cutOff, FileError, Processor, type Finding } from '../contracts.js';

const SIGNATURE = '\x1f\x8b';
const DEFLATE = 8;
const HEADER_SIZE = 10;
const TRAILER_SIZE = 8;
/** The flags for a header's optional parts. */
const HAS = { checksum: 2, extra: 4, name: 8, comment: 16 };

class GzipProcessor implements Processor {
  // A file is a row of members, and what follows the last is ignored, as gzip itself does. Node's
  // gunzip would take those bytes for one more member, and fail.
  process(path: string): Promise<Finding> {
    return withFile(path, async (readAt) => {
      let total = 0;
      let position = 0;
      do {
        const { size, end } = await unpack(readAt, await skipHeader(readAt, position));
        total += size;
        position = end;
      } while (await hasAt(readAt, position, SIGNATURE));
      return { type: 'gzip', fact: `${counted(total, 'byte')} unpacked` };
    });
  }
}

async function skipHeader(readAt: ReadAt, start: number): Promise<number> {
  const header = await readWhole(readAt, start, HEADER_SIZE + 2);
  if (header[2] !== DEFLATE) throw bad('unknown compression method');
  const flags = header.readUInt8(3);
  let position = start + HEADER_SIZE;
  if (flags & HAS.extra) position += 2 + header.readUInt16LE(HEADER_SIZE);
  for (const text of [HAS.name, HAS.comment]) {
    if (!(flags & text)) continue;
    const end = await findFirst(readAt, '\0', position);
    if (end === undefined) throw cutOff('gzip');
    position = end + 1;
  }
  return flags & HAS.checksum ? position + 2 : position;
}

/** The size in the trailer wraps at 4 GB, so the data is counted. */
async function unpack(readAt: ReadAt, start: number): Promise<{ size: number; end: number }> {
  const inflater = createInflateRaw({ chunkSize: 1 << 18 });
  let size = 0;
  let checksum = 0;
  try {
    const unpacked = pipeline(blocksFrom(readAt, start), inflater, () => {});
    for await (const chunk of unpacked as AsyncIterable<Buffer>) {
      size += chunk.length;
      checksum = crc32(chunk, checksum);
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'Z_BUF_ERROR') throw cutOff('gzip');
    throw code?.startsWith('Z_') ? bad(message) : error;
  }
  const dataEnd = start + inflater.bytesWritten;
  const trailer = await readWhole(readAt, dataEnd, TRAILER_SIZE);
  if (trailer.readUInt32LE(0) !== checksum) throw bad('incorrect data check');
  if (trailer.readUInt32LE(4) !== size % 2 ** 32) throw bad('incorrect length check');
  return { size, end: dataEnd + TRAILER_SIZE };
}

async function readWhole(readAt: ReadAt, position: number, length: number): Promise<Buffer> {
  const bytes = await readAt(position, length);
  if (bytes.length < length) throw cutOff('gzip');
  return bytes;
}

function bad(reason: string): FileError {
  return new FileError('damaged', `bad gzip data: ${reason}`);
}

export default (container: Container): void => {
  container.bind(Processor).to(GzipProcessor).named('1f8b');
};

import { open } from 'node:fs/promises';

/** Reads up to `length` bytes. */
export type ReadAt = (position: number, length: number) => Promise<Buffer>;

/** Files are read in blocks of this size, so that a huge one takes no more memory than a small one. */
const BLOCK_SIZE = 1 << 16;

export async function withFile<Result>(
  path: string,
  use: (readAt: ReadAt, size: number) => Promise<Result>,
): Promise<Result> {
  const file = await open(path);
  try {
    const readAt: ReadAt = async (position, length) => {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
      return buffer.subarray(0, bytesRead);
    };
    return await use(readAt, (await file.stat()).size);
  } finally {
    await file.close();
  }
}

export async function* blocksFrom(readAt: ReadAt, position: number): AsyncGenerator<Buffer> {
  for (;;) {
    const block = await readAt(position, BLOCK_SIZE);
    if (block.length === 0) return;
    position += block.length;
    yield block;
  }
}

/** A signature is written as a string with one character for each byte. */
export async function hasAt(readAt: ReadAt, position: number, signature: string): Promise<boolean> {
  return (await readAt(position, signature.length)).toString('latin1') === signature;
}

/** The first position of the signature from `start` on. */
export async function findFirst(
  readAt: ReadAt,
  signature: string,
  start: number,
): Promise<number | undefined> {
  for (let position = start; ; position += BLOCK_SIZE) {
    // Blocks overlap, since the signature may lie across two.
    const block = await readAt(position, BLOCK_SIZE + signature.length - 1);
    const index = block.indexOf(signature, 0, 'latin1');
    if (index >= 0) return position + index;
    if (block.length < BLOCK_SIZE) return undefined;
  }
}

/** Every position of the signature before `end`, the last one first. */
export async function* findBackwards(
  readAt: ReadAt,
  signature: string,
  end: number,
): AsyncGenerator<number> {
  for (; end > 0; end -= BLOCK_SIZE) {
    const start = Math.max(end - BLOCK_SIZE, 0);
    let block = await readAt(start, end - start + signature.length - 1);
    for (let index; (index = block.lastIndexOf(signature, undefined, 'latin1')) >= 0;) {
      yield start + index;
      block = block.subarray(0, index);
    }
  }
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

import { open } from 'node:fs/promises';

/** Reads up to `length` bytes. A negative position counts from the end. */
export type ReadAt = (position: number, length: number) => Promise<Buffer>;

export async function withFile<Result>(
  path: string,
  use: (readAt: ReadAt) => Promise<Result>,
): Promise<Result> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    return await use(async (position, length) => {
      const start = position < 0 ? Math.max(size + position, 0) : position;
      const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, start);
      return buffer.subarray(0, bytesRead);
    });
  } finally {
    await file.close();
  }
}

export async function startsWith(path: string, ...signatures: string[]): Promise<boolean> {
  const head = await withFile(path, (readAt) => readAt(0, 8));
  return signatures.some((signature) => head.toString('latin1').startsWith(signature));
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Finding } from './contracts.js';

/** A regular file or, with a `problem`, something that is not to be opened. */
export interface Entry {
  readonly path: string;
  readonly problem?: Finding;
}

/** Follows links, and enters each folder once, so that a loop of them ends. */
export async function* walk(path: string, entered = new Set<string>()): AsyncGenerator<Entry> {
  try {
    const stats = await stat(path, { bigint: true });
    const identity = `${stats.dev}:${stats.ino}`;
    if (stats.isFile()) yield { path };
    else if (!stats.isDirectory()) {
      yield { path, problem: { type: 'skipped', fact: 'not a regular file' } };
    } else if (entered.has(identity)) {
      yield { path, problem: { type: 'skipped', fact: 'this folder was visited already' } };
    } else {
      entered.add(identity);
      for (const name of (await readdir(path)).sort()) yield* walk(join(path, name), entered);
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const isMissing = code === 'ENOENT' || code === 'ENOTDIR';
    yield {
      path,
      problem: isMissing
        ? { type: 'missing', fact: 'no such file or folder' }
        : { type: 'unreadable', fact: message },
    };
  }
}

import { token } from 'heddle';

export interface Finding {
  readonly type: string;
  readonly fact: string;
}

export interface Inspector {
  inspect(path: string): Promise<Finding>;
}

export interface KeyReader {
  /** The first two bytes of a file in hex, such as `1f8b`. */
  readKey(path: string): Promise<string>;
}

export interface Processor {
  /** Gives `undefined` for a file that only starts like its type, such as a text that opens "PK". */
  process(path: string): Promise<Finding | undefined>;
}

export const Inspector = token<Inspector>('Inspector');
export const KeyReader = token<KeyReader>('KeyReader');
/** Each is bound under the key of its type. Text has no key, and is bound as `FALLBACK`. */
export const Processor = token<Processor>('Processor');
export const FALLBACK = 'text';

/** A file that cannot be described. `type` is what to print in the place of its type. */
export class FileError extends Error {
  override name = 'FileError';
  readonly type: string;

  constructor(type: string, message: string) {
    super(message);
    this.type = type;
  }
}

export function cutOff(type: string): FileError {
  return new FileError('damaged', `the ${type} data is cut off`);
}

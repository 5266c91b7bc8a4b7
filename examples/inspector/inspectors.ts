import { keyed } from 'heddle';
import { FALLBACK, FileError, Inspector, KeyReader, Processor, type Finding } from './contracts.js';

/** Picks a processor by the first two bytes of the file. */
export class FileInspector implements Inspector {
  static inject = [KeyReader, keyed(Processor)] as const;

  constructor(
    private readonly keys: KeyReader,
    private readonly processors: ReadonlyMap<string, Processor>,
  ) {}

  async inspect(path: string): Promise<Finding> {
    const key = await this.keys.readKey(path);
    if (key === '') throw new FileError('empty', 'the file has no bytes');
    for (const name of [key, FALLBACK]) {
      const finding = await this.processors.get(name)?.process(path);
      if (finding) return finding;
    }
    throw new FileError('unknown', `no processor knows this file, which starts with 0x${key}`);
  }
}

/** Turns a failure into a finding, so that one bad file does not end the run. */
export class ForgivingInspector implements Inspector {
  static inject = [Inspector] as const;

  constructor(private readonly inner: Inspector) {}

  async inspect(path: string): Promise<Finding> {
    try {
      return await this.inner.inspect(path);
    } catch (error) {
      const type = error instanceof FileError ? error.type : 'unreadable';
      return { type, fact: error instanceof Error ? error.message : String(error) };
    }
  }
}

/** Prints a line for each file. */
export class PrintingInspector implements Inspector {
  static inject = [Inspector] as const;

  constructor(private readonly inner: Inspector) {}

  async inspect(path: string): Promise<Finding> {
    const finding = await this.inner.inspect(path);
    printFinding(path, finding);
    return finding;
  }
}

export function printFinding(path: string, { type, fact }: Finding): void {
  // A file's name may hold a newline or a terminal escape.
  console.log(
    '%s',
    `${path}: ${type}, ${fact}`.replace(/\p{Cc}/gu, (control) => encodeURIComponent(control)),
  );
}

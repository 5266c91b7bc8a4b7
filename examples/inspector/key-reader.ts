import { withFile } from './bytes.js';
import type { KeyReader } from './contracts.js';

export class DiskKeyReader implements KeyReader {
  async readKey(path: string): Promise<string> {
    const head = await withFile(path, (readAt) => readAt(0, 2));
    return head.toString('hex');
  }
}

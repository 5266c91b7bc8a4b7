import type { Container } from 'heddle';
import { withFile } from '../bytes.js';
import { cutOff, Processor, type Finding } from '../contracts.js';

const TAIL = 2048;

class PdfProcessor implements Processor {
  process(path: string): Promise<Finding | undefined> {
    return withFile(path, async (readAt) => {
      const head = (await readAt(0, 16)).toString('latin1');
      if (!head.startsWith('%PDF-')) return undefined;
      const version = /\d+\.\d+/.exec(head)?.[0];
      if (!version || !(await readAt(-TAIL, TAIL)).includes('%%EOF')) throw cutOff('PDF');
      return { type: 'PDF', fact: `version ${version}` };
    });
  }
}

export default (container: Container): void => {
  container.bind(Processor).to(PdfProcessor).named('2550');
};

import type { Container } from 'heddle';
import { findBackwards, withFile, type ReadAt } from '../bytes.js';
import { cutOff, Processor, type Finding } from '../contracts.js';

const END_MARKER = '%%EOF';
/** An object, a table of objects, or the rest of the object that held an attached PDF. */
const MORE_PDF = /^\s*(?:%.*[\r\n]\s*)*(?:\d+\s+\d+\s+obj|xref|endstream)/;

class PdfProcessor implements Processor {
  process(path: string): Promise<Finding | undefined> {
    return withFile(path, async (readAt, size) => {
      const head = (await readAt(0, 16)).toString('latin1');
      if (!head.startsWith('%PDF-')) return undefined;
      const version = /\d+\.\d+/.exec(head)?.[0];
      if (!version || !(await isComplete(readAt, size))) throw cutOff('PDF');
      return { type: 'PDF', fact: `version ${version}` };
    });
  }
}

/** Each revision ends in a marker. Anything may follow the last one, but an unfinished revision. */
async function isComplete(readAt: ReadAt, size: number): Promise<boolean> {
  for await (const position of findBackwards(readAt, END_MARKER, size)) {
    const following = await readAt(position + END_MARKER.length, 2048);
    return !MORE_PDF.test(following.toString('latin1'));
  }
  return false;
}

export default (container: Container): void => {
  container.bind(Processor).to(PdfProcessor).named('2550');
};

import { Container } from 'heddle';
import { logging, timing, validation } from 'heddle/aspects';
import { loadModules } from 'heddle/node';
import { z } from 'zod';
import { Inspector, KeyReader } from './contracts.js';
import { FileInspector, ForgivingInspector, PrintingInspector } from './inspectors.js';
import { DiskKeyReader } from './key-reader.js';

export const timings = timing();

const rules = validation<Inspector>({
  inspect: { args: [z.string().min(1)], returns: z.object({ type: z.string(), fact: z.string() }) },
});

export const container = new Container();

// A decorator chain: Printing wraps Forgiving, which wraps the real thing.
container.bind(Inspector).to(PrintingInspector);
container.bind(Inspector).to(ForgivingInspector).whenInjectedInto(PrintingInspector);
container
  .bind(Inspector)
  .to(FileInspector)
  .whenInjectedInto(ForgivingInspector)
  .intercept(logging({ args: true }), rules);

container.bind(KeyReader).to(DiskKeyReader);

// A new file type is one new module in this folder.
await loadModules(container, new URL('processors', import.meta.url));

container.intercept(timings);
container.verify();

import { construct } from './assemble.js';
import type { Class } from './key.js';

/** A value, or a construction from the results of earlier instructions. */
export type Instruction =
  | { readonly value: unknown }
  | { readonly type: Class; readonly inputs: readonly number[] };

/** Gives the error to throw, from what was thrown and the results so far. */
type Fail = (error: unknown, results: readonly unknown[]) => Error;

let mayGenerateCode = true;
let programCount = 0;

/** A function that runs the instructions, and gives the last result. */
export function link(instructions: readonly Instruction[], fail: Fail): () => unknown {
  try {
    if (mayGenerateCode) return generate(instructions, fail);
  } catch {
    // A content security policy or a Node flag forbids it.
    mayGenerateCode = false;
  }
  return interpret(instructions, fail);
}

/** Each `new` gets a place of its own, and so is inlined. The text holds nothing but numbers. */
function generate(instructions: readonly Instruction[], fail: Fail): () => unknown {
  const variables = (prefix: string): string => instructions.map((_, at) => prefix + at).join();
  const statements = instructions.map((instruction, at) =>
    'type' in instruction
      ? `r${at} = new c${at}(${instruction.inputs.map((input) => `r${input}`).join()});`
      : `r${at} = c${at};`,
  );
  // The count keeps the text unique: programs with the same text would share type feedback.
  const source = `/* ${programCount++} */ return () => {
    let ${variables('r')};
    try { ${statements.join('')} } catch (error) { throw fail(error, [${variables('r')}]); }
    return r${instructions.length - 1};
  };`;
  const constants = instructions.map((each) => ('type' in each ? each.type : each.value));
  // oxlint-disable-next-line typescript/no-implied-eval
  const bind = new Function('fail', variables('c'), source) as (
    ...args: unknown[]
  ) => () => unknown;
  return bind(fail, ...constants);
}

function interpret(instructions: readonly Instruction[], fail: Fail): () => unknown {
  const initial = instructions.map((each) => ('value' in each ? each.value : undefined));
  const constructions = instructions.flatMap((each, at) => ('type' in each ? { ...each, at } : []));
  return () => {
    const results = initial.slice();
    try {
      for (const { type, inputs, at } of constructions) {
        results[at] = construct(
          type,
          inputs.map((input) => results[input]),
        );
      }
    } catch (error) {
      throw fail(error, results);
    }
    return results[results.length - 1];
  };
}

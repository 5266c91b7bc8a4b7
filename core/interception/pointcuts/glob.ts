/** Compiles a glob in which only `*` is special. Matching takes linear time. */
export function compileGlob(glob: string): (text: string) => boolean {
  const [head = '', ...middle] = glob.split('*');
  const tail = middle.pop();
  if (tail === undefined) return (text) => text === glob;

  const searches = middle.map(compileSearch);
  return (text) => {
    if (!text.startsWith(head) || !text.endsWith(tail)) return false;
    // Taking the earliest match of each part never spoils a later one, so nothing is retried.
    let position = head.length;
    for (const search of searches) position = search(text, position);
    return position <= text.length - tail.length;
  };
}

/** Knuth-Morris-Pratt, as `indexOf` can be quadratic. Gives the end of the match, or Infinity. */
function compileSearch(part: string): (text: string, from: number) => number {
  const fallback = [0];
  const advance = (matched: number, character: string | undefined): number => {
    while (matched > 0 && part[matched] !== character) matched = fallback[matched - 1] ?? 0;
    return part[matched] === character ? matched + 1 : 0;
  };
  for (let index = 1; index < part.length; index++) {
    fallback.push(advance(fallback[index - 1] ?? 0, part[index]));
  }

  return (text, position) => {
    for (let matched = 0; matched < part.length; position++) {
      if (position >= text.length) return Infinity;
      matched = advance(matched, text[position]);
    }
    return position;
  };
}

/** The work's result, or the error if the time runs out first. It leaves no timer behind. */
export function race(work: unknown, ms: number, late: () => Error): Promise<unknown> {
  let handle: ReturnType<typeof setTimeout>;
  const deadline = new Promise((_, reject) => (handle = setTimeout(() => reject(late()), ms)));
  return Promise.race([work, deadline]).finally(() => clearTimeout(handle));
}

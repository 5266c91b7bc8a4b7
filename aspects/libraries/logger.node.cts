// CommonJS, since only `require` loads on demand, at once, and in a way that bundlers can follow.
import type * as Winston from 'winston';

function loadWinston(): typeof Winston | undefined {
  try {
    return require('winston') as typeof Winston;
  } catch {
    // Bundled into an ES module, winston cannot require Node's own modules.
    return undefined;
  }
}

export = loadWinston;

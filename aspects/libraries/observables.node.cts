// CommonJS, since only `require` loads on demand, at once, and in a way that bundlers can follow.
import type * as Rxjs from 'rxjs';

function loadRxjs(): Pick<typeof Rxjs, 'Observable' | 'Subject' | 'Subscriber'> {
  return require('rxjs') as typeof Rxjs;
}

export = loadRxjs;

import { callEach, compile, passThroughs, serviceClasses } from '../fixtures.js';

/** `aspectFor` gets the package's exports and a service's class, and gives that service's aspect. */
const woven = (mode, aspectFor) => async () => {
  const exported = { ...(await import('heddle')), ...(await import('heddle/aspects')) };
  return callEach(
    serviceClasses().map((Service) =>
      exported.intercept(new Service(), [aspectFor(exported, Service)], { mode }),
    ),
  );
};

/** A guard that takes its limit from an annotation. `interceptorFrom` decides when that is read. */
const annotated =
  (interceptorFrom) =>
  ({ annotation, where }, Service) => {
    const Least = annotation('Least');
    Least.put(Service, 'add', 0);
    return where(Least, { name: 'guard', weave: compile(interceptorFrom)(Least) });
  };

const ASPECTS = {
  'pass-through': () => passThroughs(1)[0],
  around: ({ around }) => around({ add: passThroughs(1)[0] }),
  'onlyIf, saying no': ({ onlyIf, timing }) =>
    onlyIf(compile('(flags) => () => flags.verbose')({ verbose: false }), timing()),
  'annotation, read when woven': annotated(`(Least) => (joinPoint) => {
    const least = Least.of(joinPoint);
    return (call, next) => (call.args[0] >= least ? next(call) : NaN);
  }`),
  'annotation, read on each call': annotated(
    '(Least) => () => (call, next) => (call.args[0] >= Least.of(call.joinPoint) ? next(call) : NaN)',
  ),
};

const suite = (mode, title) => ({
  title,
  contenders: Object.fromEntries(
    Object.entries(ASPECTS).map(([name, aspectFor]) => [name, woven(mode, aspectFor)]),
  ),
  ratios: [
    ['around', 'pass-through', 1.5],
    ['onlyIf, saying no', 'pass-through', 1.5],
    ['annotation, read when woven', 'pass-through', 1.5],
    ['annotation, read on each call', 'pass-through'],
  ],
});

export const declarative = suite('proxy', 'A sync call through one declarative aspect, by proxy');
export const declarativeInPlace = suite(
  'inPlace',
  'A sync call through one declarative aspect, in place',
);

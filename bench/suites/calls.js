import {
  callEach,
  CLASS_COUNT,
  compile,
  graph,
  handWrittenProxy,
  METHODS,
  passThroughs,
  services,
  times,
} from '../fixtures.js';

const heddle = (count, mode) => async () => {
  const { intercept } = await import('heddle');
  return callEach(services().map((service) => intercept(service, passThroughs(count), { mode })));
};

const handWritten = (service) => handWrittenProxy(3)(service);

function decorated(service) {
  const wrap = (inner) =>
    new (compile(
      'class { constructor(inner) { this.inner = inner; } add(value) { return this.inner.add(value); } }',
    ))(inner);
  return wrap(wrap(wrap(service)));
}

const awaitEach = (wrapped) => async (count) => {
  let total = 0;
  for (let index = 0; index < count; index++) total = await wrapped[index % CLASS_COUNT].add(total);
  return total;
};

export const call = {
  title: 'A sync call through three pass-through interceptors',
  contenders: {
    'heddle proxy': heddle(3, 'proxy'),
    'heddle in place': heddle(3, 'inPlace'),
    'hand-written Proxy': () => callEach(services().map(handWritten)),
    // The method runs on the target's fields through the same trap, as it does for anyone's Proxy.
    'bare get trap': () =>
      callEach(
        services().map((service) => new Proxy(service, { get: (target, name) => target[name] })),
      ),
    // The lower bound: one trap, and a method that is bound already.
    'bare get trap, bound method': () =>
      callEach(
        services().map(
          (service) =>
            new Proxy(Object.assign(service, { add: service.add.bind(service) }), {
              get: (target, name) => target[name],
            }),
        ),
      ),
    async meld() {
      const { default: meld } = await import('meld');
      const wrapped = services();
      for (const service of wrapped) {
        times(3, () => meld.around(service, 'add', compile('(joinPoint) => joinPoint.proceed()')));
      }
      return callEach(wrapped);
    },
    async loopback() {
      const { Context, createProxyWithInterceptors, intercept } = await import('@loopback/context');
      const context = new Context();
      const wrap = (service) => {
        intercept(...times(3, () => compile('(context, next) => next()')))(service.constructor);
        return createProxyWithInterceptors(service, context);
      };
      return callEach(services().map(wrap));
    },
    'three decorator classes': () => callEach(services().map(decorated)),
  },
  ratios: [
    ['heddle proxy', 'hand-written Proxy', 0.6],
    ['heddle proxy', 'meld', 0.2],
    ['heddle proxy', 'loopback', 0.01],
    ['heddle in place', 'bare get trap', 1.25],
    ['heddle in place', 'bare get trap, bound method'],
    ['heddle in place', 'three decorator classes'],
  ],
};

const SIX = METHODS.slice(0, 6);
const sixMethodClasses = () => graph(CLASS_COUNT, () => [], METHODS).map(({ type }) => type);
const callSix = (wrapped) => {
  const useService = compile(
    `(service, total) => { ${SIX.map((name) => `total = service.${name}(total);`).join(' ')} return total; }`,
  );
  return (count) => {
    let total = 0;
    for (let index = 0; index < count; index++) {
      total = useService(wrapped[index % CLASS_COUNT], total);
    }
    return total / SIX.length;
  };
};

export const sixMethods = {
  title: 'Calls that go round six methods of each service, through three interceptors',
  contenders: {
    async heddle() {
      const { Container } = await import('heddle');
      const container = new Container().intercept(...passThroughs(3));
      const types = sixMethodClasses();
      for (const type of types) container.bind(type).toSelf().inSingletonScope();
      return callSix(types.map((type) => container.get(type)));
    },
    async 'heddle transients'() {
      const { Container } = await import('heddle');
      const container = new Container().intercept(...passThroughs(3));
      const types = sixMethodClasses();
      for (const type of types) container.bind(type).toSelf();
      return callSix(types.map((type) => container.get(type)));
    },
    'hand-written Proxy': () => callSix(sixMethodClasses().map((Type) => handWritten(new Type()))),
  },
  ratios: [
    ['heddle', 'hand-written Proxy', 0.6],
    ['heddle transients', 'hand-written Proxy', 0.6],
  ],
};

export const asyncCall = {
  title: 'An awaited call through three pass-through interceptors',
  contenders: {
    ...Object.fromEntries(
      [
        ['heddle proxy', 'proxy'],
        ['heddle in place', 'inPlace'],
      ].map(([name, mode]) => [
        name,
        async () => {
          const { intercept } = await import('heddle');
          return awaitEach(
            services({ isAsync: true }).map((service) =>
              intercept(service, passThroughs(3), { mode }),
            ),
          );
        },
      ]),
    ),
    'hand-written Proxy': () => awaitEach(services({ isAsync: true }).map(handWritten)),
    'no interception': () => awaitEach(services({ isAsync: true })),
  },
  ratios: [['heddle proxy', 'hand-written Proxy']],
};

export const length = {
  title: 'A sync call in proxy mode, by number of interceptors',
  contenders: Object.fromEntries(
    [1, 10, 100].map((count) => [`${count} interceptors`, heddle(count, 'proxy')]),
  ),
  ratios: [['100 interceptors', '10 interceptors']],
};

const disabledLogging = (mode) => async () => {
  const [{ intercept }, { logging }, { default: winston }] = await Promise.all([
    import('heddle'),
    import('heddle/aspects'),
    import('winston'),
  ]);
  const logger = winston.createLogger({
    level: 'warn',
    transports: [new winston.transports.Console()],
  });
  return callEach(
    services().map((service) => intercept(service, [logging({ logger, args: true })], { mode })),
  );
};

export const logging = {
  title: 'A call through logging with its level disabled',
  contenders: {
    logging: disabledLogging('proxy'),
    'one pass-through': heddle(1, 'proxy'),
    'two pass-throughs': heddle(2, 'proxy'),
  },
  ratios: [
    ['logging', 'one pass-through', 2],
    ['logging', 'two pass-throughs'],
  ],
};

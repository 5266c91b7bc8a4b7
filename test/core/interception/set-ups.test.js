import 'reflect-metadata';
import test from 'ava';
import { buildSync, transformSync } from 'esbuild';
import * as heddle from 'heddle';
import { runInScope } from 'heddle/node';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { evaluate, folder, passThrough, ROOT, step, tsc, watcher } from '../../support/index.js';

const { intercept, intercepted, where } = heddle;
const joinPointOf = (target, name = 'run') =>
  intercept(target, [(call, _next) => call.joinPoint])[name]();

async function secondCopy(t) {
  const outfile = join(folder(t), 'copy.js');
  const stdin = { contents: "export * from 'heddle'", resolveDir: ROOT };
  buildSync({ stdin, bundle: true, format: 'esm', outfile });
  return import(pathToFileURL(outfile));
}

test('@intercepted keeps the metadata of the class and of every member', (t) => {
  const symbol = Symbol('member');
  class Controller {
    field = 1;
    static create() {}
    find() {}
    [symbol]() {}
  }
  const members = [undefined, 'find', 'create', 'field', symbol, 'fieldWithNoValue'];
  for (const member of members) Reflect.defineMetadata('args', [member], Controller, member);
  const Twice = intercepted(passThrough)(intercepted(passThrough)(Controller));
  class Heir extends Twice {}
  for (const member of members) {
    t.deepEqual(Reflect.getMetadata('args', Heir, member), [member]);
    t.deepEqual(Reflect.getOwnMetadata('args', Twice, member), [member]);
  }
  Reflect.defineMetadata('args', 'newer', Twice, 'find');
  t.is(Reflect.getMetadata('args', new Twice().constructor, 'find'), 'newer');
  t.is(heddle.unwrap(Twice), Controller);
});

test("a join point has the service's class, if there is one", (t) => {
  class Shop {
    static run() {}
    run() {}
  }
  const types = [new Shop(), Shop, { run() {} }].map((target) => joinPointOf(target).type);
  t.deepEqual(types, [Shop, Shop, undefined]);
});

test("two copies understand each other's pointcuts, groups and proxies", async (t) => {
  const other = await secondCopy(t);
  for (const [first, second] of [
    [heddle, other],
    [other, heddle],
  ]) {
    const trace = [];
    const [Guarded, Roles] = [first.marker('Guarded'), first.annotation('Roles')];
    const Vault = Guarded(
      class {
        open() {}
      },
    );
    Roles.put(Vault, 'open', 'admin');
    const target = new Vault();
    const vault = second.intercept(target, [
      first.where(Guarded, step(trace, 'marker', 1)),
      second.where(Guarded, step(trace, 'foreign marker')),
      first.where(Vault, step(trace, 'class', -1)),
      first.where(Roles, (call, next) => (trace.push(Roles.of(call.joinPoint)), next(call))),
    ]);
    vault.open();
    t.deepEqual(trace, ['class', 'foreign marker', 'admin', 'marker']);
    t.is(first.unwrap(vault), target);
    t.true(first.isIntercepted(second.intercept(target, [passThrough], { mode: 'inPlace' })));
    t.false(second.isIntercepted(first.restore(target)));
    t.throws(() => second.intercept({}, [first.aspectFactory(() => {})]), { code: 'INVALID' });
  }
});

test('a pointcut refuses the join point of a copy too old to describe its service', (t) => {
  const joinPoint = Object.freeze({ service: 'A', name: 'run', kind: 'method', isAsync: false });
  t.throws(() => where(Map, passThrough).weave(joinPoint), { message: /older copy/ });
});

test("another realm's promises and regular expressions count as such", async (t) => {
  for (const source of ['Promise.resolve()', '(class extends Promise {}).resolve()']) {
    t.throws(() => intercept(runInNewContext(source), []), { message: /Await it/ });
  }
  class Query {
    then() {}
  }
  Query.prototype[Symbol.toStringTag] = 'Promise';
  t.notThrows(() => intercept(new Query(), []));

  const watch = watcher();
  const service = intercept(runInNewContext('({ async run() { return this; } })'), [
    where(runInNewContext('/^run/'), watch),
  ]);
  t.is(await service.run(), service);
  t.deepEqual(watch.seen, ['run']);
});

test('a thenable that resolves to itself resolves to its proxy', async (t) => {
  let isReady = false;
  const app = {
    get then() {
      return isReady ? undefined : (resolve) => ((isReady = true), resolve(this));
    },
  };
  const service = intercept(app, [passThrough]);
  t.true((await service) === service);
  const failing = intercept({ then: (_, reject) => reject('down') }, [passThrough]);
  t.is(failing.then(null, String), 'down');
});

const COMPILED = `class Base { async inherited() {} }
  export class Service extends Base {
    async yesPlain(id: number) { return await id; }
    async yesDefaults({ a = (1), b } = { b: () => {} } as any, ...rest: unknown[]) { await a; }
    async yesSuper() { await super.inherited(); }
    yesArrow = async (id: number) => { await id; };
    noInner(ids = [1]) { return ids.map(async (id) => { await id; }); }
    noLocal() { const load = async () => { await 1; }; return load; }
    noCurried = (id: number) => async () => { await id; };
    noNested() { async function load() { await 1; } return load; }
    async *noGenerator() { yield await 1; }
  }`;

function assertToldApart(t, { Service }) {
  const names = [...Object.getOwnPropertyNames(Service.prototype), ...Object.keys(new Service())];
  const inPlace = intercept(new Service(), [passThrough], { mode: 'inPlace' });
  for (const target of [new Service(), intercept(new Service(), [passThrough]), inPlace]) {
    for (const name of names.filter((each) => each !== 'constructor')) {
      t.is(joinPointOf(target, name).isAsync, name.startsWith('yes'), name);
    }
  }
}

test('async methods that a compiler has rewritten are known as async', async (t) => {
  const { code } = transformSync(COMPILED, { loader: 'ts', target: 'es2016' });
  const path = folder(t, { 'tsc.ts': COMPILED, 'esbuild.js': code });
  const at = (name) => join(path, name);
  t.is((await tsc([at('tsc.ts')], '--target', 'es2016')).stdout, '');
  buildSync({ entryPoints: [at('tsc.js')], minify: true, outfile: at('minified.js') });
  for (const name of ['tsc.js', 'esbuild.js', 'minified.js']) {
    assertToldApart(t, await import(pathToFileURL(at(name))));
  }
});

test('the helpers of tslib, swc and Babel are known, unless the method may return earlier', (t) => {
  const isAsync = (body) => joinPointOf(runInNewContext(`({ run(a) { ${body} } })`)).isAsync;
  const bodies = {
    'return tslib_1.__awaiter(this, void 0, void 0, function* () {});': true,
    'return (0, tslib_1.__awaiter)(this, void 0, void 0, function* () {});': true,
    'var _this = this; return _async_to_generator(function* () {})();': true,
    'cov().f[0]++; cov().s[1]++;\n return _asyncToGenerator(function* () {})();': true,
    'if (a) return __awaiter(this, void 0, void 0, function* () {});': false,
    'if (a) { return 1; } return __awaiter(this, void 0, void 0, function* () {});': false,
    'return this._async(a);': false,
  };
  for (const [body, expected] of Object.entries(bodies)) t.is(isAsync(body), expected, body);
});

test('the caller is within ten frames of a method that throws under three aspects', (t) => {
  for (const mode of ['proxy', 'inPlace']) {
    const target = {
      run() {
        throw new Error('failed');
      },
    };
    const service = intercept(target, [passThrough, passThrough, passThrough], { mode });
    const { stack } = t.throws(function theCaller() {
      Error.stackTraceLimit = 10;
      service.run();
    });
    t.regex(stack, /theCaller/);
  }
});

test('the forms that compilers and minifiers give an async function are told from look-alikes', (t) => {
  const body = 'function*(){})';
  const sources = {
    [`function(){return __async(this,null,${body}}`]: true,
    [`function(){return(0,t.__awaiter)(this,a,b,${body}}`]: true,
    [`function(){return n(this,void 0,void 0,${body}}`]: true,
    [`function(){return abc(this,arguments,void 0,${body}}`]: true,
    [`function(){return(0,lib.xy)(this,void 0,void 0,${body}}`]: true,
    [`function(){return __awaiter$12(this, a, b, ${body}}`]: true,
    [`function(){return _async_to_generator._(${body}()}`]: true,
    [`(a)=>__async(this,null,${body}`]: true,
    [`a => __async(this,null,${body}`]: true,
    [`(a) => { return __async(this,null,${body} }`]: true,
    [`(a)=>{return __async(this,null,${body}}`]: true,
    [`function(a = {b: f(1)}){{a = f(g(1))} return __async(this,null,${body}}`]: true,
    [`function(a){if (a) a++; else  return __async(this,null,${body}}`]: false,
    [`function(a){if (a) return\n1; return __async(this,null,${body}}`]: false,
    [`function(a){if (a) { return __async(this,null,${body} }}`]: false,
    [`function(a){const b = () => __async(this,null,${body}}`]: false,
    [`function(a){a(() => { return __async(this,null,${body} })}`]: false,
    [`function(a){__async(this,null,${body}}`]: false,
    [`function(a){return n(this,a,b)}`]: false,
    [`function(a){return __asyncValues(a)}`]: false,
  };
  for (const [source, expected] of Object.entries(sources)) {
    t.is(joinPointOf({ run: runInNewContext(`(${source})`) }).isAsync, expected, source);
  }
});

test('what one copy of Heddle leaves for another keeps its name', (t) => {
  const hiddenOn = (owner) => Object.getOwnPropertySymbols(owner).map(Symbol.keyFor);
  const owners = [
    heddle.aspectFactory(() => {}),
    where('*', passThrough),
    heddle.marker('M'),
    joinPointOf({ run() {} }),
  ];
  t.deepEqual(owners.flatMap(hiddenOn), [
    'heddle.aspectFactory',
    'heddle.entries',
    'heddle.mark',
    'heddle.service',
  ]);
  for (const name of ['patches', 'marks', 'question', 'platform']) {
    t.true(hiddenOn(globalThis).includes(`heddle.${name}`), name);
  }
});

test('@intercepted keeps metadata under a library that has no registry to hook into', async (t) => {
  const { stdout, stderr } = await evaluate(`import { intercepted } from 'heddle';
    const entries = [];
    const at = (target, member) => entries.filter((it) => it.target === target && it.member === member);
    Reflect.defineMetadata = (key, value, target, member) => entries.push({ key, value, target, member });
    Reflect.getOwnMetadataKeys = (target, member) => at(target, member).map(({ key }) => key);
    Reflect.getOwnMetadata = (key, target, member) => at(target, member).find((it) => it.key === key).value;
    const [ofInstances, ofClass] = [Symbol(), Symbol()];
    class Base { $größe = 1; }
    class Shop extends Base { field = 1; [ofInstances]() {} static [ofClass]() {} }
    const members = [undefined, 'field', '$größe', ofInstances, ofClass];
    for (const member of members) Reflect.defineMetadata('role', 'admin', Shop, member);
    const Decorated = intercepted((call, next) => next(call))(Shop);
    console.log(members.map((member) => at(Decorated, member).map(({ value }) => value)).join(' '));`);
  t.is(stderr + stdout, 'admin admin admin admin admin\n');
});

test('a rewritten async method is still known inside a wrapper of any kind', (t) => {
  const compiled = () =>
    runInNewContext('(function () { return __async(this, null, function* () {}); })');
  for (const aspects of [[], [passThrough]]) {
    t.true(joinPointOf({ run: intercept({ run: compiled() }, aspects).run }).isAsync);
  }
});

test("heddle/node runs another copy's container in a scope", async (t) => {
  const { Container } = await secondCopy(t);
  const container = new Container();
  container.bind(String).toScopeValue();
  t.is(
    await runInScope(container, (scope) => (scope.provide(String, 'id'), container.get(String))),
    'id',
  );
});

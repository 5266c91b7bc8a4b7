import test from 'ava';
import { transform } from 'esbuild';
import { annotation, intercept, marker, where } from 'heddle';
import { join } from 'node:path';
import { evaluate, folder, node, tsc } from '../../support/index.js';

const INVALID = { code: 'INVALID' };

/** What each named method of the target is annotated with, or `'not selected'`. */
function valuesOn(target, Annotation, ...methods) {
  const tell = (call, _next) => Annotation.of(call.joinPoint);
  const service = intercept(target, [where(Annotation, tell)]);
  return methods.map((name) => service[name]() ?? 'not selected');
}

test("the method's value beats the class's, and a subclass inherits or overrides both", (t) => {
  const Roles = annotation('Roles');
  class Users {
    arrow = () => {};
    static reset() {}
    list() {}
    remove() {}
    edit() {}
  }
  class Staff extends Users {
    remove() {}
  }
  Roles.put(Users, 'remove', 'admin');
  Roles.put(Users, 'edit', 'editor');
  Roles.put(Users, 'arrow', 'archer');
  Roles.put(Users, 'reset', 'root');
  t.deepEqual(valuesOn(new Users(), Roles, 'list', 'arrow'), ['not selected', 'archer']);
  Roles.put(Users, 'user');
  Roles.put(Staff, 'staff');
  Roles.put(Staff, 'edit', 'chief');
  const methods = ['list', 'remove', 'edit'];
  t.deepEqual(valuesOn(new Users(), Roles, ...methods), ['user', 'admin', 'editor']);
  t.deepEqual(valuesOn(new Staff(), Roles, ...methods), ['staff', 'admin', 'chief']);
  t.deepEqual(valuesOn(Staff, Roles, 'reset'), ['root']);
});

test('a falsy value selects, and two annotations of one name are apart', (t) => {
  const [Limit, Other] = [annotation('Limit'), annotation('Limit')];
  class Api {
    run() {}
  }
  Limit.put(Api, 'run', 0);
  t.deepEqual(
    [Limit, Other].flatMap((each) => valuesOn(new Api(), each, 'run')),
    [0, 'not selected'],
  );
});

test('of gives undefined where nothing is annotated, and follows a later put', (t) => {
  const Roles = annotation('Roles');
  class Api {
    run() {}
  }
  const joinPoint = intercept(new Api(), [(call, _next) => call.joinPoint]).run();
  t.is(Roles.of(joinPoint), undefined);
  Roles.put(Api, 'run', 'late');
  t.is(Roles.of(joinPoint), 'late');
  t.is(Roles.of({ ...joinPoint }), undefined);
});

test('wrong uses say what to write', (t) => {
  const Roles = annotation('Roles');
  class Users {
    remove() {
      return 'remov';
    }
  }
  t.throws(() => Roles.put(Users, 'remov', 1), { message: /"remov".*methods are: remove/ });
  for (const args of [[Users], [{}, 1], [Users, 'remove', undefined], [Users, 'remove', 1, 2]]) {
    t.throws(() => Roles.put(...args), { ...INVALID, message: /takes a class and a value/ });
  }
  for (const args of [[], [undefined], ['a', 'b']]) {
    t.throws(() => Roles(...args), { ...INVALID, message: /Write @Roles\(value\)/ });
  }
  t.throws(() => new (Roles(Users))(), { message: /Write @Roles\(value\)/ });
  for (const value of [undefined, { joinPoint: {} }]) {
    t.throws(() => Roles.of(value), { message: /call\.joinPoint/ });
  }
  t.throws(() => intercept({}, [Roles]), { message: /only selects/ });
  for (const name of ['', undefined]) t.throws(() => annotation(name), INVALID);
});

const PROGRAM = `import { annotation, intercept, intercepted, where, type Call } from 'heddle';
  const Roles = annotation<unknown>('Roles');
  const tell = where(Roles, (call: Call, _next: unknown) => Roles.of(call.joinPoint));
  const wrap = (first: any, _second: any, descriptor?: any): any => {
    const value = function (this: unknown) { return (descriptor?.value ?? first).call(this); };
    return descriptor ? { ...descriptor, value } : value;
  };
  class Order {}
  @Roles('class')
  class Users {
    @Roles('static') static reset() {}
    @Roles('base') remove() {}
    @Roles('base') edit() {}
    @wrap @Roles('wrapped') hide() {}
    @Roles(Order) handle(): any {}
    list() {}
  }
  class Staff extends Users { @Roles('override') override edit() {} }
  @intercepted(tell)
  class Own { @Roles('own') run() {} }
  const [staff, users] = [intercept(new Staff(), [tell]), intercept(new Users(), [tell])];
  console.log(staff.remove(), staff.edit(), users.edit(), staff.hide(), staff.list(),
    staff.handle().name, intercept(Staff, [tell]).reset(), new Own().run());
  for (const misuse of [() => { @(Roles as any) class A {} }, () => { class B { @(Roles as any) run() {} } }]) {
    try { misuse(); } catch (error) { console.log((error as Error).message.slice(0, 22)); }
  }`;
const PRINTED = `base override base wrapped class Order static own\n${'@Roles takes one value\n'.repeat(2)}`;

for (const experimentalDecorators of [false, true]) {
  test(`annotations work as decorators, experimental ${experimentalDecorators}`, async (t) => {
    const tsconfigRaw = { compilerOptions: { experimentalDecorators } };
    const { code } = await transform(PROGRAM, { loader: 'ts', target: 'node20', tsconfigRaw });
    t.like(await evaluate(code), { stdout: PRINTED, stderr: '' });

    const path = folder(t, { 'program.ts': PROGRAM });
    const flags = ['--experimentalDecorators', String(experimentalDecorators)];
    t.is((await tsc([join(path, 'program.ts')], ...flags)).stdout, '');
    t.like(await node([join(path, 'program.js')]), { stdout: PRINTED, stderr: '' });
  });
}

test('put finds a field however it is assigned, and lists the methods when there is none', (t) => {
  const Roles = annotation('Roles');
  const define = Reflect.set;
  class Base {
    inherited = () => {};
  }
  class Users extends Base {
    #hidden = 1;
    constructor(compared) {
      super();
      this.$assigned = (parameter) => compared === this.#hidden + parameter;
      define(this, 'defined', () => {});
    }
    static reset() {}
    remove() {}
  }
  const fields = ['inherited', '$assigned', 'defined'];
  for (const name of fields) Roles.put(Users, name, name);
  t.deepEqual(valuesOn(new Users(), Roles, ...fields), fields);
  for (const name of ['hidden', 'idden', 'assigned', 'compared', 'parameter']) {
    t.throws(() => Roles.put(Users, name, 1), { message: /methods are: remove, reset\.$/ }, name);
  }
  t.throws(() => Roles.put(undefined, 1), INVALID);
});

test('a static and a method of one name are both annotated, and other names are not', (t) => {
  const Roles = annotation('Roles');
  class Users {
    static find() {}
    static list() {}
    find() {}
    list() {}
  }
  Roles.put(Users, 'find', 'both');
  for (const target of [Users, new Users()]) {
    t.deepEqual(valuesOn(target, Roles, 'find', 'list'), ['both', 'not selected']);
  }
});

test("a standard decorator's mark goes to the class that declares the method, whoever is made first", (t) => {
  const [Roles, Audited] = [annotation('Roles'), marker('Audited')];
  const initializers = [];
  class Users {
    remove() {}
    static reset() {}
  }
  class Staff extends Users {
    remove() {}
  }
  const decorate = (decorator, holder, name) =>
    decorator(holder[name], {
      kind: 'method',
      name,
      addInitializer: (run) => initializers.push(run),
    });
  decorate(Roles('admin'), Users.prototype, 'remove');
  decorate(Audited, Users.prototype, 'remove');
  for (const run of initializers.splice(0)) run.call(new Staff());
  decorate(Roles('root'), Users, 'reset');
  initializers.pop().call(Users);

  // Another decorator replaces the function, so that only its name is left to go by.
  Users.prototype.remove = () => {};
  t.deepEqual(valuesOn(new Users(), Roles, 'remove'), ['admin']);
  t.is(intercept(new Users(), [where(Audited, () => 'audited')]).remove(), 'audited');
  t.deepEqual(valuesOn(Staff, Roles, 'reset'), ['root']);
});

test("a class is a value like any other, unless a compiler's helper passes it", (t) => {
  const Handles = annotation('Handles');
  const calledBy = (name, value) => () => ({ [name]: () => Handles(value) })[name].call(undefined);
  for (const name of [
    '__decorate',
    '__decorateClass',
    '_ts_decorate',
    'DecorateConstructor',
    'tslib.__decorate',
  ]) {
    t.throws(calledBy(name, Map), { message: /takes one value/ }, name);
    t.notThrows(calledBy(name, 'text'));
  }
  for (const name of ['my__decorate', '__decorated']) t.notThrows(calledBy(name, Map), name);
});

test("an annotation with no value is refused on a class also where stacks have Firefox's form", async (t) => {
  const { stderr } = await evaluate(`import { annotation } from 'heddle';
    Error.prepareStackTrace = (error, sites) =>
      [error.message, ...sites.map((site) => site.getFunctionName() + '@app.js:1:1')].join('\\n');
    const __decorate = (decorator, type) => decorator(type);
    __decorate(annotation('Roles'), class {});`);
  t.regex(stderr, /@Roles takes one value/);
});

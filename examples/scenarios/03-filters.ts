// One filter runs around every handler of every page, and another on one page alone.
import { Container, where, type Interceptor } from 'heddle';

abstract class Page {
  get(): string {
    return '405';
  }

  post(): string {
    return '405';
  }
}

class HomePage extends Page {
  override get(): string {
    return 'home';
  }
}

class AdminPage extends Page {
  override get(): string {
    return 'admin';
  }
}

class ClosedPage extends Page {}

const layout: Interceptor = (call, next) => `<main>${String(next(call))}</main>`;
const shout: Interceptor = (call, next) => String(next(call)).toUpperCase();
// It never calls `next`, so it answers every verb itself.
const catchAll: Interceptor = ({ joinPoint }) => `closed for ${String(joinPoint.name)}`;

const container = new Container();
container.intercept(where(Page, layout), where(AdminPage, shout));
container.bind(HomePage).toSelf();
container.bind(AdminPage).toSelf();
container.bind(ClosedPage).toSelf().intercept(catchAll);

console.log(container.get(HomePage).get());
console.log(container.get(AdminPage).get());
console.log(container.get(ClosedPage).get());
console.log(container.get(ClosedPage).post());

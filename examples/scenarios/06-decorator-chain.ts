// Three presenters wrap one another down to a null presenter: by conditions, then by `decorate`.
import { Container, token } from 'heddle';

interface Presenter {
  present(): string;
}
const Presenter = token<Presenter>('Presenter');

class NullPresenter {
  present(): string {
    return 'nothing';
  }
}

class Wrapper {
  static inject = [Presenter] as const;
  constructor(private readonly inner: Presenter) {}

  present(): string {
    return `${this.constructor.name}(${this.inner.present()})`;
  }
}
class Sound extends Wrapper {}
class Video extends Wrapper {}
class Captions extends Wrapper {}

class Consumer {
  static inject = [Presenter] as const;
  constructor(readonly presenter: Presenter) {}
}

const chained = new Container();
chained.bind(Presenter).to(Captions);
chained.bind(Presenter).to(Video).whenInjectedInto(Captions);
chained.bind(Presenter).to(Sound).whenInjectedInto(Video);
chained.bind(Presenter).to(NullPresenter).whenInjectedInto(Sound);

const decorated = new Container();
decorated.bind(Presenter).to(NullPresenter);
decorated.decorate(Presenter).with(Sound);
decorated.decorate(Presenter).with(Video);
decorated.decorate(Presenter).with(Captions);

for (const container of [chained, decorated]) {
  container.bind(Consumer).toSelf();
  container.verify();
  console.log(container.get(Consumer).presenter.present());
}

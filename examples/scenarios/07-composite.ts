// One presenter fans out to three others, in order.
import { all, Container, token } from 'heddle';

interface Presenter {
  present(text: string): void;
}
const Presenter = token<Presenter>('Presenter');

class Composite {
  static inject = [all(Presenter)] as const;
  constructor(private readonly parts: Presenter[]) {}

  present(text: string): void {
    for (const part of this.parts) part.present(text);
  }
}

const container = new Container();
container.bind(Presenter).to(Composite);
for (const medium of ['screen', 'speaker', 'printer']) {
  const presenter = { present: (text: string) => console.log(`${medium}: ${text}`) };
  container.bind(Presenter).toValue(presenter).whenInjectedInto(Composite);
}
container.verify();

container.get(Presenter).present('hello');

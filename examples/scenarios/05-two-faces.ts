// One instance serves under two interfaces.
import { Container, token } from 'heddle';

const Reader = token<{ read(): string }>('Reader');
const Writer = token<{ write(text: string): void }>('Writer');

class Notepad {
  #text = '';

  read(): string {
    return this.#text;
  }

  write(text: string): void {
    this.#text += text;
  }
}

const container = new Container();
container.bind(Notepad).toSelf().inSingletonScope();
container.bind(Reader).toAlias(Notepad);
container.bind(Writer).toAlias(Notepad);
container.verify();

container.get(Writer).write('written through one face');
console.log(container.get(Reader).read());

// A controller takes either of two unrelated implementations of one interface.
import { Container, token } from 'heddle';

interface Display {
  show(text: string): void;
}
const Display = token<Display>('Display');

class Terminal {
  show(text: string): void {
    console.log(`$ ${text}`);
  }
}

class Billboard {
  show(text: string): void {
    console.log(`*** ${text.toUpperCase()} ***`);
  }
}

class Controller {
  static inject = [Display] as const;
  constructor(private readonly display: Display) {}

  greet(): void {
    this.display.show('hello');
  }
}

const container = new Container();
container.bind(Controller).toSelf();
container.bind(Display).to(Terminal);
container.verify();
container.get(Controller).greet();

container.rebind(Display).to(Billboard);
container.get(Controller).greet();

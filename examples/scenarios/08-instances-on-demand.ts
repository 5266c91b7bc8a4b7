// A class gets fresh instances later, and a costly one only if it is used. It never sees the container.
import { Container, factory, lazy, token } from 'heddle';

class Ticket {
  static issued = 0;
  readonly number = ++Ticket.issued;
}

class Archive {
  constructor() {
    console.log('opening the archive');
  }
}

interface Tickets {
  create(): Ticket;
}
const Tickets = token<Tickets>('Tickets');

class Desk {
  static inject = [factory(Ticket), Tickets, lazy(Archive)] as const;
  constructor(
    private readonly newTicket: () => Ticket,
    private readonly tickets: Tickets,
    readonly archive: () => Archive,
  ) {}

  serveTwo(): void {
    console.log(`tickets ${this.newTicket().number} and ${this.tickets.create().number}`);
  }
}

const container = new Container();
container.bind(Ticket).toSelf();
container.bind(Archive).toSelf();
container.bind(Tickets).toFactories({ create: factory(Ticket) });
container.bind(Desk).toSelf();
container.verify();

const desk = container.get(Desk);
desk.serveTwo();
console.log(`one archive: ${desk.archive() === desk.archive()}`);

// A string that is known only at run time reaches a constructor.
import { arg, Container, factory, token } from 'heddle';

const Address = token<string>('Address');

class Connection {
  static inject = [Address] as const;
  constructor(readonly address: string) {}
}

class Session {
  static inject = [factory(Connection)] as const;
  constructor(readonly connect: () => Connection) {}
}

class Client {
  static inject = [factory(Session, Address)] as const;
  constructor(readonly openSession: (address: string) => Session) {}
}

class Monitor {
  static inject = [Address] as const;
  constructor(readonly address: string) {}
}

class Dialog {
  static injectProperties = { connection: Connection };
  connection?: Connection;
}

const container = new Container();
container.bind(Connection).toSelf();
container.bind(Session).toSelf();
container.bind(Client).toSelf();
container.bind(Monitor).toSelf().withArgument(Address, 'fixed in the binding');
container.verify();

console.log(container.get(Client).openSession('through two factories').connect().address);
console.log(container.get(Monitor).address);
console.log(
  container.injectInto(new Dialog(), arg(Address, 'into a property')).connection?.address,
);

// Several types of message arrive on one stream, and each reaches its handler.
import { Container, keyed, token } from 'heddle';
import { map, of, type Observable } from 'rxjs';

interface Message {
  readonly type: string;
  readonly body: string;
}
const Handler = token<(message: Message) => string>('Handler');

class Dispatcher {
  static inject = [keyed(Handler)] as const;
  constructor(private readonly handlers: ReadonlyMap<string, (message: Message) => string>) {}

  dispatch(messages: Observable<Message>): Observable<string> {
    return messages.pipe(
      map(
        (message) => this.handlers.get(message.type)?.(message) ?? `no handler for ${message.type}`,
      ),
    );
  }
}

const container = new Container();
container.bind(Dispatcher).toSelf();
container
  .bind(Handler)
  .toValue(({ body }) => `welcome, ${body}`)
  .named('joined');
container
  .bind(Handler)
  .toValue(({ body }) => `goodbye, ${body}`)
  .named('left');
container.verify();

const messages = of(
  { type: 'joined', body: 'node 1' },
  { type: 'ping', body: '' },
  { type: 'left', body: 'node 1' },
);
container.get(Dispatcher).dispatch(messages).subscribe(console.log);

// One context class is bound under each form's name, and gets the strategy for that name.
import { Container, keyed, token } from 'heddle';

interface Strategy {
  process(data: string): string;
}
const Strategy = token<Strategy>('Strategy');

class FormContext {
  static inject = [Strategy] as const;
  constructor(readonly strategy: Strategy) {}
}

class FormService {
  static inject = [keyed(FormContext)] as const;
  constructor(private readonly forms: ReadonlyMap<string, FormContext>) {}

  submit(name: string, data: string): string {
    const form = this.forms.get(name);
    if (!form) {
      throw new RangeError(`Unknown form ${name}. Known: ${[...this.forms.keys()].join(', ')}`);
    }
    return form.strategy.process(data);
  }
}

const container = new Container();
container.bind(FormService).toSelf();
container.bind(FormContext).toSelf().named('Order');
container.bind(FormContext).toSelf().named('Refund');
container
  .bind(Strategy)
  .toValue({ process: (data) => `ordered ${data}` })
  .whenParentNamed('Order');
container
  .bind(Strategy)
  .toValue({ process: (data) => `refunded ${data}` })
  .whenParentNamed('Refund');
container.verify();

const service = container.get(FormService);
console.log(service.submit('Order', 'a lamp'));
console.log(service.submit('Refund', 'a desk'));
try {
  service.submit('Complaint', 'a chair');
} catch (error) {
  console.log(String(error));
}

// One marked method is looked at before and after, and a zero divisor is refused.
import { intercepted, marker, where } from 'heddle';
import { advice, validation, ValidationError } from 'heddle/aspects';
import { z } from 'zod';

const Inspected = marker('Inspected');

const inspection = advice({
  before: (call) => call.args.join(' / '),
  afterReturning: (_call, result, question) => console.log(`${question} = ${String(result)}`),
});
const divisor = z.number().refine((number) => number !== 0, 'Cannot divide by zero');

@intercepted(where(Inspected, inspection))
class Calculator {
  add(a: number, b: number): number {
    return a + b;
  }

  @Inspected
  @intercepted(validation({ divide: { args: [z.number(), divisor] } }))
  divide(dividend: number, by: number): number {
    return dividend / by;
  }
}

const calculator = new Calculator();
calculator.add(1, 2);
calculator.divide(6, 3);
try {
  calculator.divide(1, 0);
} catch (error) {
  if (!(error instanceof ValidationError)) throw error;
  console.log(error.message);
}

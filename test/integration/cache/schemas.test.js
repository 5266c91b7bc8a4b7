import { type } from 'arktype';
import test from 'ava';
import { intercept } from 'heddle';
import { logging, validation } from 'heddle/aspects';
import Joi from 'joi';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import { winstonLog } from '../../support/logs.js';

const TEXT = ' Hunter2"\n\\` fails (Hunter2) ';
const NUMBER = 987_654;
const BIRTHDAY = new Date('1987-06-05T12:00:00Z');
const SECRET = /hunt|987|9\.87/i;
const never = () => false;

const CASES = {
  joi: [
    [Joi.string().pattern(/^\d+$/), TEXT],
    [Joi.string().trim().replace(/2/g, '').pattern(/^\d+$/, 'digits'), TEXT],
    [
      Joi.object({ logins: Joi.array().items(Joi.string().pattern(/H/, { invert: true })) }),
      { logins: [TEXT] },
    ],
    [Joi.string().min(99).messages({ 'string.min': '{{#value}} is too short' }), TEXT],
    [Joi.any().custom((value) => JSON.parse(value)), 'hunter2'],
  ],
  yup: [
    [yup.number(), TEXT],
    [yup.string().strict(), { password: TEXT, pin: NUMBER }],
    [yup.string().strict(), BIRTHDAY],
    [yup.object({ pins: yup.array(yup.number()) }), { pins: [TEXT] }],
    [yup.tuple([yup.string()]), [TEXT, TEXT]],
    [yup.string().min(99, '${value} is too short'), TEXT],
  ],
  arktype: [
    [type('string.email'), TEXT],
    [type('string.email & string > 99'), TEXT],
    [type('string.json.parse'), TEXT.repeat(5)],
    [type('number < 5'), NUMBER],
    [type('number < 5 & number % 11'), NUMBER],
    [type('Date < 10'), BIRTHDAY],
    [type({ login: '1' }), { login: { password: TEXT } }],
    [type({ password: 'string' }).narrow(never), { password: TEXT }],
  ],
  valibot: [
    [v.number(), TEXT],
    [v.string(), NUMBER],
    [v.pipe(v.string(), v.startsWith('abcdef')), TEXT],
    [v.pipe(v.string(), v.parseJson()), TEXT],
    [v.pipe(v.string(), v.transform(Number), v.maxValue(4)), `00${NUMBER}`],
    [v.pipe(v.date(), v.maxValue(new Date(0))), BIRTHDAY],
  ],
  zod: [
    [z.string().refine(never, { error: ({ input }) => `${input} is weak` }), TEXT],
    [
      z.object({ pin: z.number() }).refine(never, { error: ({ input }) => JSON.stringify(input) }),
      { pin: NUMBER },
    ],
  ],
};

for (const [library, cases] of Object.entries(CASES)) {
  test(`a value that ${library} quotes reaches neither the error nor a log`, async (t) => {
    for (const [schema, value] of cases) {
      const { issues } = await schema['~standard'].validate(value);
      t.regex([...issues].map(({ message }) => message).join(), SECRET);

      const { logger, entries } = winstonLog();
      const aspects = [
        logging({ logger, args: false }),
        validation({ signUp: { args: [schema] } }),
      ];
      const error = await t.throwsAsync(intercept({ async signUp() {} }, aspects).signUp(value), {
        code: 'VALIDATION',
      });
      t.notRegex(error.message + JSON.stringify(error.issues), SECRET);
      const log = JSON.stringify(entries());
      t.regex(log, /failed validation/);
      t.notRegex(log, /hunt|987654|1987-/i);
    }
  });
}

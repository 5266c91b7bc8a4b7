import type { Aspect, Interceptor, JoinPoint } from 'heddle';
import { Roles } from './annotations.js';
import type { User } from './business/types.js';

export class Forbidden extends Error {}

/** Gives `@Roles` its meaning. It reads the roles once for each method, and the user on each call. */
export class Authorization implements Aspect {
  readonly name = 'authorization';

  constructor(private readonly user: () => User) {}

  weave(joinPoint: JoinPoint): Interceptor {
    const allowed = Roles.of(joinPoint) ?? [];
    return (call, next) => {
      const { name, roles } = this.user();
      if (roles.some((role) => allowed.includes(role))) return next(call);
      const refusal = new Forbidden(`${name} is no ${allowed.join(' or ')}.`);
      if (joinPoint.isAsync) return Promise.reject(refusal);
      throw refusal;
    };
  }
}

export interface HiddenField<Value> {
  get(owner: unknown): Value | undefined;
  set(owner: object, value: Value | undefined): void;
}

/** A constructor that returns another object makes that object the `this` of its subclass. */
class Adopter {
  constructor(owner: object) {
    return owner;
  }
}

/**
 * Keeps a value with somebody else's object, in a `#private` field that no reflection can see. A
 * WeakMap would do, but at one entry per wrapped instance its upkeep costs more than the wrapping.
 */
export function hiddenField<Value>(): HiddenField<Value> {
  return class Field extends Adopter {
    #value: Value | undefined;

    static get(owner: unknown): Value | undefined {
      return Object(owner) === owner && #value in (owner as object)
        ? (owner as Field).#value
        : undefined;
    }

    static set(owner: object, value: Value | undefined): void {
      (#value in owner ? owner : new Field(owner)).#value = value;
    }
  };
}

// The kinds of field in a message, and how each is written as numbers. crates/kernel/src/message.rs is the other side.
import { DataError } from '../errors.js';

/** What a field holds, for tests that make up values. */
export type Shape =
  | { kind: 'number' | 'count' | 'flag' | 'list' }
  | { kind: 'choice'; names: readonly string[] }
  | { kind: 'optional' | 'listOf'; of: Shape }
  | { kind: 'record'; fields: Record<string, Shape> };

/** The numbers of a message, and how many have been read or written. */
export interface Cursor {
  numbers: Float64Array;
  at: number;
}

export interface Field<Written, Read = Written> {
  shape: Shape;
  size: (value: Written) => number;
  write: (value: Written, to: Cursor) => void;
  read: (from: Cursor) => Read;
}

export type Fields = Record<string, Field<never, unknown>>;
type WrittenBy<One> = One extends Field<infer Written, unknown> ? Written : never;
type OptionalNames<All> = { [Name in keyof All]: undefined extends WrittenBy<All[Name]> ? Name : never }[keyof All];

/** The values that can be written as these fields. */
export type Values<All extends Fields> = { [Name in Exclude<keyof All, OptionalNames<All>>]: WrittenBy<All[Name]> } & {
  [Name in OptionalNames<All>]?: WrittenBy<All[Name]>;
};

/** The values that reading these fields gives. */
export type Decoded<All extends Fields> = { [Name in keyof All]: ReturnType<All[Name]['read']> };

export function malformed(what: string): never {
  throw new DataError(
    `A kernel message has ${what}. The kernel may be from another version: build or install it again.`,
  );
}

/** Steps over `length` numbers, and returns where they start. */
function advance(cursor: Cursor, length: number): number {
  if (cursor.at + length > cursor.numbers.length) malformed('too few numbers');
  cursor.at += length;
  return cursor.at - length;
}

function oneNumber<Value>(
  shape: Shape,
  encode: (value: Value) => number,
  decode: (code: number) => Value,
): Field<Value> {
  return {
    shape,
    size: () => 1,
    write(value, to) {
      to.numbers[to.at++] = encode(value);
    },
    read: (from) => decode(from.numbers[advance(from, 1)]),
  };
}

const whole = (value: number): number =>
  Number.isInteger(value) && value >= 0 ? value : malformed(`${value} for a count`);

/** Rust's `f64`. */
export const number = oneNumber<number>({ kind: 'number' }, Number, Number);

/** Rust's `usize` or `u64`. */
export const count = oneNumber({ kind: 'count' }, whole, whole);

/** Rust's `bool`. */
export const flag = oneNumber<boolean>(
  { kind: 'flag' },
  Number,
  (code) => [false, true][code] ?? malformed(`${code} for a flag`),
);

/** An enum declared with `choice!`, whose variants are in the same order. */
export function choice<const Name extends string>(...names: Name[]): Field<Name> {
  return oneNumber<Name>(
    { kind: 'choice', names },
    (name) => (names.includes(name) ? names.indexOf(name) : malformed(`the unknown choice "${name}"`)),
    (code) => names[code] ?? malformed(`the unknown code ${code}`),
  );
}

/** Rust's `&[f64]` or `Vec<f64>`. What is read is a view of the message. */
export const list: Field<ArrayLike<number>, Float64Array> = {
  shape: { kind: 'list' },
  size: ({ length }) => 1 + length,
  write(values, to) {
    count.write(values.length, to);
    to.numbers.set(values, advance(to, values.length));
  },
  read: (from) => from.numbers.subarray(advance(from, count.read(from)), from.at),
};

/** Rust's `Vec` of any other field. */
export function listOf<Written, Read>(item: Field<Written, Read>): Field<readonly Written[], Read[]> {
  return {
    shape: { kind: 'listOf', of: item.shape },
    size: (items) => items.reduce((sum, value) => sum + item.size(value), 1),
    write(items, to) {
      count.write(items.length, to);
      for (const value of items) item.write(value, to);
    },
    read: (from) => Array.from({ length: count.read(from) }, () => item.read(from)),
  };
}

/** Rust's `Option`. */
export function optional<Written, Read>(field: Field<Written, Read>): Field<Written | undefined, Read | undefined> {
  return {
    shape: { kind: 'optional', of: field.shape },
    size: (value) => 1 + (value === undefined ? 0 : field.size(value)),
    write(value, to) {
      flag.write(value !== undefined, to);
      if (value !== undefined) field.write(value, to);
    },
    read: (from) => (flag.read(from) ? field.read(from) : undefined),
  };
}

/** A struct declared with `message!`, whose fields are in the same order. */
export function record<All extends Fields>(fields: All): Field<Values<All>, Decoded<All>> {
  const entries = Object.entries(fields);
  const valueIn = (values: Values<All>, name: string): never => (values as Record<string, never>)[name];
  return {
    shape: { kind: 'record', fields: Object.fromEntries(entries.map(([name, { shape }]) => [name, shape])) },
    size: (values) => entries.reduce((sum, [name, field]) => sum + field.size(valueIn(values, name)), 0),
    write(values, to) {
      for (const [name, field] of entries) field.write(valueIn(values, name), to);
    },
    read: (from) => Object.fromEntries(entries.map(([name, field]) => [name, field.read(from)])) as Decoded<All>,
  };
}

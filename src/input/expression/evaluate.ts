// Runs a tree over columns, a block of rows at a time so that intermediate results stay in the cache.
import type { Column, NumberColumn, TextColumn } from '../../table/column.js';
import { listElements } from '../../table/number-lists.js';
import { categoryCodes } from '../rows/category-cells.js';
import { type ExpressionFunction, FUNCTIONS } from './functions.js';
import type { Arithmetic, Comparison } from './parse.js';
import { textTest } from './text-tests.js';
import type { Condition, Quantity } from './tree.js';

export type ColumnOf = (request: number) => Column;

/** The low bit says "may be true" and the high bit "is true", so logic is done on the bits of four rows at once. */
export const FALSE = 0;
export const UNKNOWN = 1;
export const TRUE = 3;
export const LOW_BITS = 0x01010101;

const BLOCK_ROWS = 4096;

/** Gives the values of `count` rows from `start`, in an array that the next call may reuse. */
type Block<Values> = (start: number, count: number) => Values;
type Loop<Out> = (a: Float64Array, b: Float64Array, out: Out, count: number) => void;

// One loop per operator, so that each compiles to straight code.
const ARITHMETIC: Record<Arithmetic, Loop<Float64Array>> = {
  '+'(a, b, out, count) {
    for (let i = 0; i < count; i++) out[i] = a[i] + b[i];
  },
  '-'(a, b, out, count) {
    for (let i = 0; i < count; i++) out[i] = a[i] - b[i];
  },
  '*'(a, b, out, count) {
    for (let i = 0; i < count; i++) out[i] = a[i] * b[i];
  },
  '/'(a, b, out, count) {
    for (let i = 0; i < count; i++) out[i] = b[i] === 0 ? Number.NaN : a[i] / b[i];
  },
  '%'(a, b, out, count) {
    for (let i = 0; i < count; i++) out[i] = a[i] % b[i];
  },
  '^'(a, b, out, count) {
    for (let i = 0; i < count; i++) out[i] = Number.isNaN(a[i]) ? Number.NaN : a[i] ** b[i];
  },
};

const less: Loop<Uint8Array> = (a, b, out, count) => {
  for (let i = 0; i < count; i++) {
    const x = a[i];
    const y = b[i];
    out[i] = (+(x < y) << 1) | (+(x >= y) ^ 1);
  }
};

const equal: Loop<Uint8Array> = (a, b, out, count) => {
  for (let i = 0; i < count; i++) {
    const atMost = +(a[i] <= b[i]);
    const atLeast = +(a[i] >= b[i]);
    out[i] = ((atMost & atLeast) << 1) | (atMost ^ atLeast ^ 1);
  }
};

/** Each comparison as one of the two loops, which have no branch to mispredict. */
const COMPARE: Record<Comparison, { loop: Loop<Uint8Array>; mirrored?: boolean; negated?: boolean }> = {
  '<': { loop: less },
  '>': { loop: less, mirrored: true },
  '>=': { loop: less, negated: true },
  '<=': { loop: less, mirrored: true, negated: true },
  '=': { loop: equal },
  '!=': { loop: equal, negated: true },
};

const LOGIC: Record<'and' | 'or' | 'not', (words: Int32Array, other: Int32Array) => void> = {
  and(words, other) {
    for (let i = 0; i < words.length; i++) words[i] &= other[i];
  },
  or(words, other) {
    for (let i = 0; i < words.length; i++) words[i] |= other[i];
  },
  not(words) {
    for (let i = 0; i < words.length; i++) words[i] = ((~words[i] >> 1) & LOW_BITS) | ((~words[i] & LOW_BITS) << 1);
  },
};

function filling<Values>(out: Values, fill: (out: Values, start: number, count: number) => void): Block<Values> {
  return (start, count) => {
    fill(out, start, count);
    return out;
  };
}

function columnValues(tree: Extract<Quantity, { request: number }>, column: Column): Float64Array {
  if (tree.kind === 'column') return (column as NumberColumn).values;
  return tree.kind === 'code' ? categoryCodes(column) : listElements(column, tree.length)[tree.index];
}

function quantityBlock(tree: Quantity, columnOf: ColumnOf, size: number): Block<Float64Array> {
  if ('request' in tree) {
    const values = columnValues(tree, columnOf(tree.request));
    return (start, count) => values.subarray(start, start + count);
  }
  const scratch = new Float64Array(size);
  if (tree.kind === 'constant') {
    scratch.fill(tree.value);
    return () => scratch;
  }
  if (tree.kind === 'indicator') {
    const part = conditionBlock(tree.parts[0], columnOf, size);
    return filling(scratch, (out, start, count) => {
      const truth = part(start, count);
      for (let i = 0; i < count; i++) out[i] = truth[i] === UNKNOWN ? Number.NaN : truth[i] >> 1;
    });
  }
  const parts = tree.parts.map((part) => quantityBlock(part, columnOf, size));
  if (tree.kind === 'arithmetic') {
    const loop = ARITHMETIC[tree.operator];
    return filling(scratch, (out, start, count) => loop(parts[0](start, count), parts[1](start, count), out, count));
  }
  const { apply }: ExpressionFunction = FUNCTIONS[tree.name];
  return filling(scratch, (out, start, count) => {
    const [a, b = a, c = a] = parts.map((part) => part(start, count));
    for (let i = 0; i < count; i++) out[i] = apply(a[i], b[i], c[i]);
  });
}

function conditionBlock(tree: Condition, columnOf: ColumnOf, size: number): Block<Uint8Array> {
  const scratch = new Uint8Array(4 * Math.ceil(size / 4));
  switch (tree.kind) {
    case 'and':
    case 'or':
    case 'not': {
      const [first, ...rest] = tree.parts.map((part) => conditionBlock(part, columnOf, size));
      const apply = LOGIC[tree.kind];
      return (start, count) => {
        const truth = first(start, count);
        const words = new Int32Array(truth.buffer);
        if (tree.kind === 'not') apply(words, words);
        for (const part of rest) apply(words, new Int32Array(part(start, count).buffer));
        return truth;
      };
    }
    case 'compare': {
      const { loop, mirrored, negated } = COMPARE[tree.operator];
      const parts = tree.parts.map((part) => quantityBlock(part, columnOf, size));
      const [a, b] = mirrored ? parts.reverse() : parts;
      const words = new Int32Array(scratch.buffer);
      return filling(scratch, (out, start, count) => {
        loop(a(start, count), b(start, count), out, count);
        if (negated) LOGIC.not(words, words);
      });
    }
    case 'in':
    case 'missing': {
      const part = quantityBlock(tree.parts[0], columnOf, size);
      const list = new Set(tree.kind === 'in' ? tree.list : []);
      const whenMissing = tree.kind === 'in' ? UNKNOWN : TRUE;
      return filling(scratch, (out, start, count) => {
        const values = part(start, count);
        for (let i = 0; i < count; i++) out[i] = Number.isNaN(values[i]) ? whenMissing : TRUE * +list.has(values[i]);
      });
    }
    default: {
      const holds = textTest(tree, (request) => columnOf(request) as TextColumn);
      return filling(scratch, (out, start, count) => {
        for (let i = 0; i < count; i++) out[i] = TRUE * +holds(start + i);
      });
    }
  }
}

function collect<Values extends Float64Array | Uint8Array>(block: Block<Values>, out: Values): Values {
  for (let start = 0; start < out.length; start += BLOCK_ROWS) {
    const count = Math.min(BLOCK_ROWS, out.length - start);
    out.set(block(start, count).subarray(0, count), start);
  }
  return out;
}

/** A bare column comes back as it is, not as a copy. */
export function evaluateQuantity(tree: Quantity, columnOf: ColumnOf, length: number): Float64Array {
  if ('request' in tree) return columnValues(tree, columnOf(tree.request));
  return collect(quantityBlock(tree, columnOf, Math.min(length, BLOCK_ROWS)), new Float64Array(length));
}

/** FALSE, UNKNOWN or TRUE for each row, in a new array. */
export function evaluateCondition(tree: Condition, columnOf: ColumnOf, length: number): Uint8Array {
  return collect(conditionBlock(tree, columnOf, Math.min(length, BLOCK_ROWS)), new Uint8Array(length));
}

// Runs a tree over columns, a block of rows at a time so that intermediate results stay in the cache.
import { combine, compare, translate } from '../../read/loops/rows.js';
import type { Column, NumberColumn, TextColumn } from '../../table/column.js';
import { listElements } from '../../table/number-lists.js';
import { categoryCodes } from '../rows/category-cells.js';
import { type ExpressionFunction, FUNCTIONS } from './functions.js';
import type { Arithmetic, Comparison } from './parse.js';
import { textTest } from './text-tests.js';
import type { Condition, Quantity } from './tree.js';

export type ColumnOf = (request: number) => Column;

/** The low bit says "may be true" and the high bit "is true", so logic is done bit by bit. */
export const FALSE = 0;
export const UNKNOWN = 1;
export const TRUE = 3;

const BLOCK_ROWS = 1 << 15;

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

/** Each comparison as one of the two tests. */
const COMPARE: Record<Comparison, { test: '<' | '='; mirrored?: boolean; negated?: boolean }> = {
  '<': { test: '<' },
  '>': { test: '<', mirrored: true },
  '>=': { test: '<', negated: true },
  '<=': { test: '<', mirrored: true, negated: true },
  '=': { test: '=' },
  '!=': { test: '=', negated: true },
};

const negate = (truths: Uint8Array): Uint8Array => translate(truths, [TRUE, UNKNOWN, UNKNOWN, FALSE]);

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
  const scratch = new Uint8Array(size);
  switch (tree.kind) {
    case 'and':
    case 'or':
    case 'not': {
      const [first, ...rest] = tree.parts.map((part) => conditionBlock(part, columnOf, size));
      const { kind } = tree;
      return (start, count) => {
        const truths = first(start, count).subarray(0, count);
        if (kind === 'not') return negate(truths);
        for (const part of rest) combine(truths, kind, part(start, count));
        return truths;
      };
    }
    case 'compare': {
      const { test, mirrored, negated } = COMPARE[tree.operator];
      const parts = tree.parts.map((part) =>
        part.kind === 'constant' ? () => part.value : quantityBlock(part, columnOf, size),
      );
      const [a, b] = mirrored ? parts.reverse() : parts;
      return (start, count) => {
        const truths = scratch.subarray(0, count);
        compare(a(start, count), test, b(start, count), truths);
        return negated ? negate(truths) : truths;
      };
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

// Expressions whose columns and types are settled. They are plain data; `request` indexes the plan's column requests.
import type { FunctionName } from './functions.js';
import type { Arithmetic, Comparison } from './parse.js';

/** A number per row, NaN where it is missing. A time is its milliseconds since 1970. */
export type Quantity =
  | { kind: 'constant'; value: number }
  | { kind: 'column'; request: number }
  /** A category's code for the cell. */
  | { kind: 'code'; request: number }
  /** One number of a list of `length`. */
  | { kind: 'element'; request: number; index: number; length: number }
  | { kind: 'arithmetic'; operator: Arithmetic; parts: [Quantity, Quantity] }
  | { kind: 'call'; name: FunctionName; parts: Quantity[] }
  /** 1 where the condition holds, 0 where it does not. */
  | { kind: 'indicator'; parts: [Condition] };

/**
 * True, false or, as in SQL, unknown where a number is missing. Text is never unknown: a null cell is empty text. It is
 * compared by its UTF-8 bytes, less the spaces around it.
 */
export type Condition =
  | { kind: 'and' | 'or' | 'not'; parts: Condition[] }
  | { kind: 'compare'; operator: Comparison; parts: [Quantity, Quantity] }
  | { kind: 'in'; parts: [Quantity]; list: number[] }
  | { kind: 'missing'; parts: [Quantity] }
  /** `other` is text, or the request of a second column. */
  | { kind: 'compare-text'; operator: Comparison; request: number; other: string | number }
  | { kind: 'in-text'; request: number; list: string[] }
  | { kind: 'missing-text'; request: number };

/** The requests that a tree reads as numbers or times. */
export function numericRequests(tree: Quantity | Condition): number[] {
  if (tree.kind === 'column') return [tree.request];
  return 'parts' in tree ? [...new Set(tree.parts.flatMap(numericRequests))] : [];
}

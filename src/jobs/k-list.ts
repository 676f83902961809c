import { UsageError } from '../errors.js';
import { MAX_K } from '../options/fit.js';

export const MAX_SWEEP_FITS = 1000;

function expand(part: string | number, whole: unknown): number[] {
  const [, first, last = first] = /^\s*(\d+)\s*(?:(?:\.\.|-)\s*(\d+)\s*)?$/.exec(String(part)) ?? [];
  const [from, to] = [Number(first), Number(last)];
  if (!(from >= 1 && from <= to && to <= MAX_K)) {
    throw new UsageError(
      `-k must be a rising range such as 2..27 or a list such as 2,4,6, within 1 to 65,535, but is '${whole}'.`,
    );
  }
  return Array.from({ length: to - from + 1 }, (_, step) => from + step);
}

/** The values of a sweep's `-k`, rising and without repeats. */
export function parseKList(k: number | readonly number[] | string): number[] {
  const values = new Set<number>();
  for (const part of String(k).split(',')) {
    for (const value of expand(part, k)) values.add(value);
    if (values.size > MAX_SWEEP_FITS) {
      throw new UsageError(
        'A sweep fits at most 1,000 values of k. Narrow the range, or give a list such as 10,20,50.',
      );
    }
  }
  return [...values].sort((a, b) => a - b);
}

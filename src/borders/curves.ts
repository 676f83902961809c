import type { Span } from './bisectors.js';
import type { Vector } from './vector.js';

export interface Curve {
  span: Span;
  at(parameter: number): Vector;
}

export interface Border extends Curve {
  /** Indexes of the centres on its left and on its right. */
  between: [left: number, right: number];
}

export interface Sample {
  parameter: number;
  vector: Vector;
}

/** The pieces that a whole turn is cut into before any is judged, so that no loop passes for a point. */
const FIRST_PIECES = 16;
const MOST_HALVINGS = 52;

/** Halves a curve until `isFine` accepts each piece. `ends` stand in for its own. */
export function sampleCurve(
  { span: [from, to], at }: Curve,
  isFine: (start: Sample, end: Sample) => boolean,
  ends: readonly Vector[] = [at(from), at(to)],
): Sample[] {
  const samples: Sample[] = [{ parameter: from, vector: ends[0] }];
  const longest = Math.max((2 * Math.PI) / FIRST_PIECES, (to - from) / FIRST_PIECES);
  const extendTo = (end: Sample, depth: number): void => {
    const start = samples[samples.length - 1];
    const parameter = (start.parameter + end.parameter) / 2;
    const divisible = depth < MOST_HALVINGS && parameter > start.parameter && parameter < end.parameter;
    if (!divisible || (end.parameter - start.parameter <= longest && isFine(start, end))) {
      samples.push(end);
      return;
    }
    extendTo({ parameter, vector: at(parameter) }, depth + 1);
    extendTo(end, depth + 1);
  };
  extendTo({ parameter: to, vector: ends[1] }, 0);
  return samples;
}

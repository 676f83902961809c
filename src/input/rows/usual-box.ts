// The box that holds nearly all of a batch's positions. The check for range runs against it, and so finds far rows free.
import type { Box } from '../plan/plan.js';

export const GLOBE: Box = [-180, -90, 360, 90];
/** A shorter batch is likely to be all in the sample that heaps.ts keeps. */
const LEAST_ROWS = 2048;
const JUDGED_ROWS = 32;
const LEAST_REACH_DEGREES = 2;
/** How many times the middle half of the positions' range the box reaches out on either side. */
const REACH = 10;

export function usualBox([lats, lons]: Float64Array[]): Box {
  if (lats.length < LEAST_ROWS) return GLOBE;
  const rows = Array.from({ length: JUDGED_ROWS }, (_, at) => Math.floor((at * lats.length) / JUDGED_ROWS));
  const [[west, east], [south, north]] = [lons, lats].map((values) => {
    const sorted = Float64Array.from(rows, (row) => values[row])
      .filter(Number.isFinite)
      .sort();
    const [low, high] = [sorted[sorted.length >> 2], sorted[(3 * sorted.length) >> 2]];
    const reach = Math.max(LEAST_REACH_DEGREES, REACH * (high - low));
    return sorted.length > 0 ? [low - reach, high + reach] : [-360, 360];
  });
  return [Math.max(west, GLOBE[0]), Math.max(south, GLOBE[1]), Math.min(east, GLOBE[2]), Math.min(north, GLOBE[3])];
}

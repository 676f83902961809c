// The box that holds nearly all of a batch's positions. The check for range runs against it, and so finds far rows free.
import type { Box } from '../plan/plan.js';

export const GLOBE: Box = [-180, -90, 360, 90];
/** A shorter batch is likely to be all in the sample that heaps.ts keeps. */
const LEAST_ROWS = 2048;
const JUDGED_ROWS = 16;
const LEAST_REACH_DEGREES = 2;
/** How many times the middle half of the positions' range the box reaches out on either side. */
const REACH = 10;

const judged = new Float64Array(JUDGED_ROWS);

function usualRange(values: Float64Array, least: number, most: number): [number, number] {
  const step = Math.floor(values.length / JUDGED_ROWS);
  for (let at = 0; at < JUDGED_ROWS; at++) judged[at] = values[at * step];
  judged.sort();
  const [low, high] = [judged[JUDGED_ROWS / 4], judged[(3 * JUDGED_ROWS) / 4 - 1]];
  const reach = Math.max(LEAST_REACH_DEGREES, REACH * (high - low));
  return Number.isFinite(reach) ? [Math.max(least, low - reach), Math.min(most, high + reach)] : [least, most];
}

export function usualBox([lats, lons]: Float64Array[]): Box {
  if (lats.length < LEAST_ROWS) return GLOBE;
  const [west, east] = usualRange(lons, GLOBE[0], GLOBE[2]);
  const [south, north] = usualRange(lats, GLOBE[1], GLOBE[3]);
  return [west, south, east, north];
}

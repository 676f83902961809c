// The box that holds nearly all of a batch's positions. The check for range runs against it, and so finds far rows free.
import type { Box } from '../plan/plan.js';

export const GLOBE: Box = [-180, -90, 360, 90];
/** A shorter batch is likely to be all in the sample that heaps.ts keeps. */
const LEAST_ROWS = 2048;
const SAMPLED_ROWS = 16;
const LEAST_MARGIN_DEGREES = 2;
/** How many times the middle half of the positions' range the box reaches out on either side. */
const MARGIN = 10;

const sampled = new Float64Array(SAMPLED_ROWS);

function usualRange(values: Float64Array, least: number, most: number): [number, number] {
  const step = Math.floor(values.length / SAMPLED_ROWS);
  for (let at = 0; at < SAMPLED_ROWS; at++) sampled[at] = values[at * step];
  sampled.sort();
  const [low, high] = [sampled[SAMPLED_ROWS / 4], sampled[(3 * SAMPLED_ROWS) / 4 - 1]];
  const margin = Math.max(LEAST_MARGIN_DEGREES, MARGIN * (high - low));
  return Number.isFinite(margin) ? [Math.max(least, low - margin), Math.min(most, high + margin)] : [least, most];
}

export function usualBox([lats, lons]: Float64Array[]): Box {
  if (lats.length < LEAST_ROWS) return GLOBE;
  const [west, east] = usualRange(lons, GLOBE[0], GLOBE[2]);
  const [south, north] = usualRange(lats, GLOBE[1], GLOBE[3]);
  return [west, south, east, north];
}

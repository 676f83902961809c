// A few weighted points that stand for every row, whatever order the rows are in.
import { freeAxesOf } from './kernel-frame.js';
import type { Passes, WeightedPoints } from './passes.js';
import { searchAll } from './search.js';

const ROUGH_SAMPLE = 4096;
const ROUGH_CENTERS = 32;

export interface Summary extends WeightedPoints {
  /** Only a sample leaves rows out. */
  kind: 'grid' | 'rows' | 'sample';
  /** About the cost that a grid hides inside its cells, were each evenly filled. */
  hiddenCost: number;
}

export type SummaryKind = 'usual' | 'sample';

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

/** Half the sample goes by weight and half by cost around rough centres, so a small far group is always in it. */
async function sampleByCost(passes: Passes, count: number, seed: number): Promise<WeightedPoints> {
  const rough = await passes.sample({ count: ROUGH_SAMPLE, seed: seed + 1, byWeight: true });
  const search = { k: ROUGH_CENTERS, seeding: 'kmeans++', seed, stream: 0 } as const;
  const [{ centers }] = await searchAll(passes, rough, [search]);
  const { sse, weight } = await passes.statistics(centers);
  const meanCost = total(sse) / total(weight);
  return passes.sample({ count, seed, byWeight: true, around: meanCost > 0 ? { centers, meanCost } : undefined });
}

/** The usual summary is a grid in up to 3 dimensions, and a sample above that. */
export async function summarize(
  passes: Passes,
  rows: number,
  { kind, size, seed }: { kind: SummaryKind; size: number; seed: number },
): Promise<Summary> {
  if (kind === 'usual' && passes.dims <= 3) {
    const { points, weights, side } = await passes.grid(size, false);
    const axes = freeAxesOf(passes.frame);
    return { points, weights, kind: 'grid', hiddenCost: (total(weights) * axes * side * side) / 12 };
  }
  const isSample = rows > size;
  const drawn = isSample ? sampleByCost(passes, size, seed) : passes.sample({ count: size, seed, byWeight: true });
  return { ...(await drawn), kind: isSample ? 'sample' : 'rows', hiddenCost: 0 };
}

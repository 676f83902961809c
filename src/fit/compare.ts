// How two sets of centres differ.

import type { Cluster, CompareResult } from '../result.js';
import type { Space } from '../space/space.js';
import type { PointBatch } from '../table/points.js';
import { Agreement } from './agreement.js';
import { labeller, outerClusters } from './labelling.js';
import { cheapestPairs } from './matching.js';

/** The one-to-one pairs of least total distance. */
export async function matchCenters(
  space: Space,
  a: readonly Cluster[],
  b: readonly Cluster[],
): Promise<Pick<CompareResult, 'pairs' | 'unmatched'>> {
  const between = space.distances(a, b);
  const pairs = await cheapestPairs(a.length, b.length, between, space.context.signal);
  const leftOver = (clusters: readonly Cluster[], side: 'a' | 'b'): number[] => {
    const paired = new Set(pairs.map((pair) => pair[side]));
    return [...clusters.keys()].filter((id) => !paired.has(id));
  };
  return {
    pairs: pairs.map((pair) => ({ ...pair, distance: between(pair.a, pair.b) })),
    unmatched: { a: leftOver(a, 'a'), b: leftOver(b, 'b') },
  };
}

/** Each model labels the rows in its own space, as `predict` would. */
export async function agreementOn(
  batches: readonly PointBatch[],
  spaces: readonly [Space, Space],
  models: readonly [readonly Cluster[], readonly Cluster[]],
): Promise<Agreement> {
  const [labelA, labelB] = spaces.map((space, side) => labeller(space, [outerClusters(models[side])]));
  const agreement = new Agreement(models[0].length, models[1].length);
  const total = batches.reduce((sum, { length }) => sum + length, 0);
  let done = 0;
  for (const batch of batches) {
    const { values, used } = batch.load();
    agreement.add((await labelA(values, undefined, used)).clusters, (await labelB(values, undefined, used)).clusters);
    done += batch.length;
    spaces[0].context.progress({ phase: 'compare', done, total, unit: 'rows' });
  }
  return agreement;
}

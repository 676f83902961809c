// What the clusters of a plan hold, from its centres as a result states them.
import type { Fit } from '../fit/kmeans.js';
import { setExceptions } from '../fit/labelling.js';
import type { Cluster } from '../result.js';
import { type Center, centerOf } from '../space/geometry.js';
import type { ClusterStatistics } from '../space/space.js';
import type { GatheredRows } from './gathered.js';
import { capacityOf, type Goal, hasLoadLimits } from './goal.js';
import { TALLY } from './requests.js';

export type PlannedCenter = Center & Pick<Cluster, 'capacity' | 'fixed' | 'site'>;

export interface Measured extends Required<Pick<Fit, 'k' | 'clusters' | 'sse' | 'plan'>> {
  /** With a radius: the row with weight that lies farthest from its centre. */
  farthest?: { row: number; distance: number };
}

/** A sum of decimals that fills a limit may pass it by this share. */
export const ROUNDING = 1e-12;

export const sum = (values: Iterable<number>): number => [...values].reduce((total, value) => total + value, 0);

async function tally(
  rows: GatheredRows,
  centers: readonly Center[],
  radius: number | undefined,
  stretches: ArrayLike<number>,
) {
  const { geometry } = rows.space;
  const { length } = geometry;
  const request = { centers: geometry.toPoints(centers), border: geometry.borderOf(centers), stretches };
  const found = await rows.run(TALLY, { ...request, radius: radius && radius / length });
  return {
    totals: centers.map((_, id) => ({
      size: found.size[id],
      weight: found.weight[id],
      load: rows.load === 'weight' ? found.weight[id] : found.load[id],
      sse: found.sse[id] * length * length,
      radius: found.radius[id] * length,
      distance: found.distance[id] * length,
    })),
    beyond: found.beyond,
    farthest: { row: found.farthestRow, distance: found.farthest * length },
    exceptions: {
      sourceRows: found.exceptionRows,
      clusters: new Int32Array(found.exceptionLabels),
      distances: found.exceptionDistances.map((distance) => distance * length),
    },
  };
}

/** A value that only rounding puts past a limit is given as that limit. */
const atMost = (value: number, limit = Number.POSITIVE_INFINITY, slack = ROUNDING * limit): number =>
  value > limit && value <= limit + slack ? limit : value;

/** `stretches` are the labels that the kernel gave. Without them, rows follow the centres and their borders. */
export async function measure(
  rows: GatheredRows,
  goal: Goal,
  centers: readonly PlannedCenter[],
  stretches: ArrayLike<number> = [],
): Promise<Measured> {
  const { space } = rows;
  const { minimize, load, limits } = goal;
  // The usual pass needs no copy of the rows, and runs on Spark.
  const isUsual = !rows.isGathered && rows.load !== 'column' && limits.maxRadius === undefined;
  const tallied = isUsual ? undefined : await tally(rows, centers, limits.maxRadius, stretches);
  const totals: (ClusterStatistics & { load?: number })[] = tallied?.totals ?? (await space.statistics(centers, true));
  const showsLoad = load !== undefined || hasLoadLimits(goal);
  const clusters = centers.map((center, id): Cluster => {
    const { size, weight, sse, radius, distance, load = rows.load === 'count' ? size : weight } = totals[id];
    const { capacity, fixed, site, border } = center;
    const least = limits.minLoad ?? 0;
    return {
      id,
      ...centerOf(center),
      size,
      weight,
      sse,
      radius: atMost(radius, limits.maxRadius, 1e-13 * radius + 2e-15 * space.geometry.length),
      meanDistance: weight > 0 ? distance / weight : 0,
      ...(showsLoad && { load: -atMost(-atMost(load, capacityOf(goal, center)), -least, ROUNDING * least) }),
      ...(capacity !== undefined && { capacity }),
      ...(fixed && { fixed }),
      ...(site && { site }),
      ...(border && { border }),
    };
  });
  if (tallied?.exceptions.sourceRows.length) setExceptions(clusters, tallied.exceptions);
  const [sse, weight] = [sum(totals.map(({ sse }) => sse)), sum(totals.map(({ weight }) => weight))];
  const covered = Math.max(0, weight - (tallied?.beyond ?? 0)) / weight;
  const plan = {
    minimize,
    cost:
      minimize === 'distance'
        ? sum(totals.map(({ distance }) => distance))
        : space.distance === 'cosine'
          ? sse / 2
          : sse,
    ...(load !== undefined && { load }),
    ...(Object.keys(limits).length > 0 && { limits }),
    ...(limits.maxRadius !== undefined && { covered: -atMost(-covered, -(limits.cover ?? 0), ROUNDING) }),
  };
  return { k: clusters.length, clusters, sse, plan, farthest: tallied?.farthest };
}

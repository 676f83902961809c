// From the kernel's answer to numbered centres in a result's units.
import { byFallingWeight } from '../fit/kmeans.js';
import type { Site } from '../input/sites.js';
import type { Space } from '../space/space.js';
import type { GatheredRows } from './gathered.js';
import { type Goal, listedSites } from './goal.js';
import { type Measured, measure, type PlannedCenter } from './measure.js';
import type { PLAN } from './requests.js';

export type Planned = ReturnType<typeof PLAN.decode>;

/** Centres, and under load limits each row's label. */
export interface Layout {
  centers: PlannedCenter[];
  stretches: Float64Array;
}

/** Rows on a border go to the lowest id, so numbering by weight can change the weights. */
const MOST_RENUMBERINGS = 4;

/** A site keeps the very numbers of its file. */
export function siteCenter({ row, name, center, capacity }: Site): PlannedCenter {
  return { center, capacity, site: { row, ...(name !== undefined && { name }) } };
}

export const fixedCenters = ({ fixed }: Goal): PlannedCenter[] =>
  fixed.map((site) => ({ ...siteCenter(site), fixed: true }));

export function layoutOf(space: Space, goal: Goal, planned: Planned): Layout {
  const { geometry, columns } = space;
  const free = geometry.toCenters(planned.centers.subarray(goal.fixed.length * geometry.dims));
  const added = free.map((center, at): PlannedCenter => {
    if (goal.sites === undefined) return center;
    if (goal.sites !== 'rows') return siteCenter(listedSites(goal)[planned.sites[at]]);
    const values = Array.from(planned.values[at].subarray(0, columns.length));
    return { center: values, categories: center.categories, site: { row: planned.sites[at] } };
  });
  const centers = [...fixedCenters(goal), ...added];
  // Only the differences between prices matter.
  const least = planned.prices.reduce((a, b) => Math.min(a, b));
  if (planned.prices.some((price) => price > least)) {
    const power = goal.minimize === 'distance' ? 1 : 2;
    const unit = power === 1 ? geometry.length : geometry.length * geometry.length;
    const within = goal.limits.maxRadius;
    for (const [id, center] of centers.entries()) {
      center.border = { price: (planned.prices[id] - least) * unit, power, ...(within && { within }) };
    }
  }
  return { centers: centers.map((center) => stated(space, center)), stretches: planned.stretches };
}

/** As a result gives a site: with a longitude up to 180, and its place in space where centres have one. */
export function stated({ geometry, recipe }: Space, center: PlannedCenter): PlannedCenter {
  if (!center.site) return center;
  const [{ xyz, center: normal }] = geometry.toCenters(geometry.toPoints([center]));
  const wrapped = (value: number, at: number): number =>
    recipe.kind === 'position' && at === 1 && value > 180 ? value - 360 : value;
  return { ...center, center: recipe.distance === 'cosine' ? normal : center.center.map(wrapped), ...(xyz && { xyz }) };
}

/** `order` lists the old ids in their new order. */
export function reordered({ centers, stretches }: Layout, order: readonly number[]): Layout {
  const ids: number[] = [];
  for (const [id, old] of order.entries()) ids[old] = id;
  return {
    centers: order.map((old) => centers[old]),
    stretches: stretches.map((value, at) => (at % 2 ? ids[value] : value)),
  };
}

/** Numbers the centres after the fixed ones by falling weight, and measures them. `weights` may be rough. */
export async function numbered(
  rows: GatheredRows,
  goal: Goal,
  given: Layout,
  rough: ArrayLike<number>,
): Promise<Layout & Measured> {
  let [layout, weights] = [given, Array.from(rough)];
  let measured: Measured | undefined;
  for (let round = 0; ; round++) {
    const weighed = layout.centers.map((center, id) => ({ ...center, id, weight: weights[id] }));
    const order = [...weighed.splice(0, goal.fixed.length), ...weighed.sort(byFallingWeight)].map(({ id }) => id);
    if (measured && (round === MOST_RENUMBERINGS || order.every((old, id) => old === id)))
      return { ...layout, ...measured };
    layout = reordered(layout, order);
    measured = await measure(rows, goal, layout.centers, layout.stretches);
    weights = measured.clusters.map(({ weight }) => weight);
  }
}

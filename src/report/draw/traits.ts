// What a profile compares the clusters on: each numeric column, and each value of a category.
import { valueText } from '../../text/results.js';
import type { Findings, View, ViewCluster } from '../report.js';

export interface Trait {
  name: string;
  /** A category's value counts by its share of the cluster. */
  isShare: boolean;
  of(cluster: ViewCluster): number;
  /** How many standard deviations the cluster lies from the mean of all rows. */
  score(cluster: ViewCluster): number;
}

/** A category's commonest values are traits, and so is any that has this share of some cluster. */
const [COMMONEST, NOTABLE_SHARE] = [3, 0.1];

function trait(name: string, isShare: boolean, of: Trait['of'], mean: number, deviation: number): Trait {
  return { name, isShare, of, score: (cluster) => (deviation > 0 ? (of(cluster) - mean) / deviation : 0) };
}

function valueTraits(column: string, { clusters }: View): Trait[] {
  const total = clusters.reduce((sum, { weight }) => sum + weight, 0) || 1;
  const overall = new Map<string, number>();
  for (const { categories, weight } of clusters) {
    for (const [value, share] of Object.entries(categories?.[column] ?? {})) {
      overall.set(value, (overall.get(value) ?? 0) + (share * weight) / total);
    }
  }
  const isNotable = (value: string): boolean =>
    clusters.some(({ categories }) => Number(categories?.[column]?.[value]) >= NOTABLE_SHARE);
  return [...overall]
    .sort(([, a], [, b]) => b - a)
    .filter(([value], rank) => rank < COMMONEST || isNotable(value))
    .map(([value, mean]) => {
      const of = ({ categories }: ViewCluster): number => Number(categories?.[column]?.[value]) || 0;
      return trait(`${column} ${valueText(value)}`, true, of, mean, Math.sqrt(mean * (1 - mean)));
    });
}

const known = new WeakMap<View, Trait[]>();

/** In the input's order, and a category's values from the commonest. A position is on the map, so it is left out. */
export function traitsOf({ columns, categories = [], plane, spread }: Findings, view: View): Trait[] {
  if (!spread) return [];
  const traits = known.get(view) ?? [
    ...columns
      .map((name, at) => trait(name, false, ({ center }) => center[at], spread.mean[at], spread.deviation[at]))
      .slice(plane ? 0 : 2),
    ...categories.flatMap((column) => valueTraits(column, view)),
  ];
  known.set(view, traits);
  return traits;
}

/** A rare value scores high on a few rows, so a value must also be common in the cluster to describe it. */
export const strengthOf = ({ isShare, of, score }: Trait, cluster: ViewCluster): number =>
  isShare ? Math.min(2, Math.max(0, score(cluster))) * Math.sqrt(of(cluster)) : Math.abs(score(cluster));

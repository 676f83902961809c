// Figures and phrases of a result that the terminal, the page and the picture share.
import type { Cluster, KmeansResult } from '../result.js';
import { figure, shorten } from './format.js';

export type Costed = Pick<KmeansResult, 'unit'> & Partial<Pick<KmeansResult, 'minimize'>>;

/** Empty where the cost has no unit. */
export const costUnitOf = ({ unit, minimize }: Costed): string =>
  unit === 'none' ? '' : minimize === 'distance' ? unit : `${unit}²`;

/** Over the rows of all clusters, by weight. */
export function meanDistanceOf(clusters: readonly Omit<Cluster, 'subclusters'>[]): number | undefined {
  if (clusters.some(({ meanDistance }) => meanDistance === undefined)) return undefined;
  const total = clusters.reduce((sum, { meanDistance = 0, weight }) => sum + meanDistance * weight, 0);
  return total / (clusters.reduce((sum, { weight }) => sum + weight, 0) || 1);
}

/** Never rounds up to 100%, which would hide the rows left out. */
export const coveredText = (share: number): string => `${Math.floor(1000 * share + 1e-9) / 10}%`;

/** A phrase for each limit that a fit met. */
export function limitPhrases(
  { limits = {}, covered }: Pick<KmeansResult, 'limits' | 'covered'>,
  lengthText: (length: number) => string,
): string[] {
  const { balance, capacity, minLoad, maxRadius } = limits;
  return [
    balance && 'equal loads',
    minLoad !== undefined && `loads at least ${figure(minLoad, 7)}`,
    capacity !== undefined && `loads at most ${figure(capacity, 7)}`,
    maxRadius !== undefined && `${coveredText(covered ?? 1)} within ${lengthText(maxRadius)}`,
  ].filter((phrase) => typeof phrase === 'string');
}

/** A category's values in one cluster with their shares, the commonest first. */
export function commonestValues(shares: Record<string, number> = {}): [value: string, share: number][] {
  return Object.entries(shares).sort(([one, a], [other, b]) => b - a || (one < other ? -1 : 1));
}

export const valueText = (value: string): string => (value === '' ? '(empty)' : shorten(value, 20));

export function shareText(share: number): string {
  const whole = Math.round(100 * share);
  return whole === 0 && share > 0 ? '<1%' : whole === 100 && share < 1 - 1e-9 ? '>99%' : `${whole}%`;
}

/** As in "AA 50%, UA 31%". */
export const commonestText = (shares: Record<string, number> | undefined, most: number): string =>
  commonestValues(shares)
    .slice(0, most)
    .map(([value, share]) => `${valueText(value)} ${shareText(share)}`)
    .join(', ');

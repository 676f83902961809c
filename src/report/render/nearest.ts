import { squaredGap, type Vector } from '../../borders/vector.js';

/** For each site, the indexes of the `count` nearest others, nearest first. */
export function nearestSites(sites: readonly Vector[], count: number): number[][] {
  const order = [...sites.keys()].sort((a, b) => sites[a][0] - sites[b][0]);
  const nearest: number[][] = [];
  for (const [place, index] of order.entries()) {
    const found: { other: number; gap: number }[] = [];
    const limit = () => (found.length < count ? Number.POSITIVE_INFINITY : found[count - 1].gap);
    const consider = (other: number | undefined) => {
      if (other === undefined || (sites[other][0] - sites[index][0]) ** 2 >= limit()) return false;
      const gap = squaredGap(sites[index], sites[other]);
      if (gap < limit()) found.splice(found.findLastIndex((each) => each.gap <= gap) + 1, 0, { other, gap });
      found.length = Math.min(count, found.length);
      return true;
    };
    for (let step = 1, left = true, right = true; left || right; step++) {
      left &&= consider(order[place - step]);
      right &&= consider(order[place + step]);
    }
    nearest[index] = found.map(({ other }) => other);
  }
  return nearest;
}

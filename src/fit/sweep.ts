// One fit per k, with a cost that never rises.
import type { Space } from '../space/space.js';
import { type Fit, type FitSettings, fitKmeans, fitMany } from './kmeans.js';
import type { StartMethod } from './start.js';

/** A fit of `k` clusters that costs no more than the smaller fit whose centres it starts from. */
async function grownFrom(space: Space, smaller: Fit, k: number, settings: FitSettings): Promise<Fit> {
  const grown = { ...settings, k, init: 'kmeans++', restarts: 1, from: smaller.clusters } as const;
  const fit = await fitKmeans(space, grown);
  // On the sphere a step lowers squared chords, and may raise the squared arcs that are reported. Adding centres
  // without taking a step never raises them.
  return fit.sse <= smaller.sse ? fit : fitKmeans(space, { ...grown, maxIter: 0 });
}

export async function fitSweep(
  space: Space,
  ks: readonly number[],
  settings: FitSettings & { init?: StartMethod },
): Promise<Fit[]> {
  const fits = await fitMany(space, ks, settings);
  for (let at = 1; at < fits.length; at++) {
    if (fits[at].sse > fits[at - 1].sse) fits[at] = await grownFrom(space, fits[at - 1], ks[at], settings);
  }
  return fits;
}

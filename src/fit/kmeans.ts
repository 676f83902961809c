// From a space and the fitting options to numbered clusters.

import { DataError, UsageError } from '../errors.js';
import type { FitOptions, StopRule } from '../options.js';
import type { Cluster, KmeansResult } from '../result.js';
import type { Center, Space } from '../space/space.js';
import { type Descent, type Iteration, lloyd } from './lloyd.js';
import { findStarts, type StartMethod } from './start.js';
import { chooseStopping, type Stopping } from './stopping.js';

export interface FitSettings extends Omit<FitOptions, 'init' | 'distance'> {
  /** A method, or the starting centres, which imply k and keep their order. */
  init?: StartMethod | readonly Center[];
  /** With a method: at most k centres to take as the first seeds, such as the fit for a smaller k. */
  from?: readonly Center[];
  /** The fit may be thrown away, so it is for the caller to warn if it did not converge. */
  isTrial?: boolean;
}

export interface Evaluation {
  clusters: Cluster[];
  sse: number;
}

export interface Fit extends Evaluation {
  k: number;
  iterations: number;
  converged: boolean;
  stop: StopRule;
  tol: number;
  seed: number;
  history: Iteration[];
  /** With sites or limits. */
  plan?: Pick<KmeansResult, 'minimize' | 'cost' | 'load' | 'limits' | 'covered'>;
}

/** A tied row goes to the lowest id, so renumbering by weight can change the weights again, even in a cycle. */
const MOST_RENUMBERINGS = 4;

/** The clusters that fixed centres give, in the order given. */
export async function evaluate(space: Space, centers: readonly Center[]): Promise<Evaluation> {
  const statistics = await space.statistics(centers);
  const clusters = centers.map(({ center, xyz, categories }, id): Cluster => {
    const { size, weight, sse, radius } = statistics[id];
    return {
      id,
      center,
      ...(xyz && space.distance === 'chord' && { xyz }),
      ...(categories && { categories }),
      size,
      weight,
      sse,
      radius,
    };
  });
  return { clusters, sse: clusters.reduce((sum, { sse }) => sum + sse, 0) };
}

export function byFallingWeight(a: Center & { weight: number }, b: Center & { weight: number }): number {
  const axis = a.center.findIndex((value, at) => value !== b.center[at]);
  return b.weight - a.weight || (axis < 0 ? 0 : a.center[axis] - b.center[axis]);
}

/** Statistics belong to the centres as the result states them, so a saved model labels rows exactly as the fit did. */
async function finish(space: Space, descent: Descent, keepOrder: boolean): Promise<Evaluation> {
  const centers = space.geometry.toCenters(descent.centers);
  if (keepOrder) return evaluate(space, centers);
  let ordered = centers.map((center, id) => ({ ...center, weight: descent.weights[id] })).sort(byFallingWeight);
  for (let round = 1; ; round++) {
    const evaluation = await evaluate(space, ordered);
    const sorted = evaluation.clusters.toSorted(byFallingWeight);
    if (round === MOST_RENUMBERINGS || sorted.every(({ id }, at) => id === at)) return evaluation;
    ordered = sorted;
  }
}

async function descend(space: Space, start: Float64Array, stopping: Stopping, settings: FitSettings): Promise<Fit> {
  const descent = await lloyd(space, start, stopping);
  const { clusters, sse } = await finish(space, descent, typeof settings.init === 'object');
  const { converged, history } = descent;
  const { stop, tol } = stopping;
  const seed = settings.seed ?? 0;
  return { k: clusters.length, clusters, sse, iterations: history.length, converged, stop, tol, seed, history };
}

/** `fixed` of the k centres need no point. */
export async function checkDistinct(space: Space, k: number, fixed = 0): Promise<void> {
  const distinct = await space.distinct(k);
  if (distinct + fixed >= k) return;
  const points = `${distinct} distinct usable point${distinct === 1 ? '' : 's'}${space.weighted ? ' with weight' : ''}`;
  throw new DataError(`k is ${k}, but the input has only ${points}. Choose a k of at most ${distinct + fixed}.`);
}

export function warnOfCap(space: Space, fits: readonly Fit[], { maxIter }: Pick<Stopping, 'maxIter'>): void {
  const capped = fits.filter(({ converged }) => !converged).map(({ k }) => k);
  if (capped.length === 0) return;
  const which = fits.length > 1 ? ` at k = ${capped.join(', ')}` : '';
  space.context.warn(
    `Stopped at the cap of ${maxIter} iteration${maxIter === 1 ? '' : 's'}${which} before converging. ` +
      'Raise --max-iter or --tol.',
  );
}

/** One fit per k. They share one summary, and their searches run side by side. */
export async function fitMany(
  space: Space,
  ks: readonly number[],
  settings: FitSettings & { init?: StartMethod },
): Promise<Fit[]> {
  const { init = 'auto', seed = 0, restarts = 1 } = settings;
  await checkDistinct(space, Math.max(...ks));
  const stopping = await chooseStopping(space, settings);
  const from = settings.from && space.geometry.toPoints(settings.from);
  const wanted = ks.flatMap((k) => Array.from({ length: restarts }, (_, restart) => ({ k, restart, from })));
  const starts = await findStarts(space, init, seed, wanted);
  const fits: Fit[] = [];
  for (const [at, start] of starts.entries()) {
    const fit = await descend(space, start, stopping, settings);
    const slot = Math.floor(at / restarts);
    if (!fits[slot] || fit.sse < fits[slot].sse) fits[slot] = fit;
    if (starts.length > 1) space.context.progress({ phase: 'fit', done: at + 1, total: starts.length, unit: 'fits' });
  }
  if (!settings.isTrial) warnOfCap(space, fits, stopping);
  return fits;
}

export async function fitKmeans(space: Space, settings: FitSettings): Promise<Fit> {
  const { k, init } = settings;
  if (typeof init !== 'object') {
    if (k === undefined) throw new UsageError('Give the number of clusters with -k, or starting centres with --init.');
    return (await fitMany(space, [k], { ...settings, init }))[0];
  }
  if (k !== undefined && k !== init.length) {
    throw new UsageError(`-k is ${k}, but --init gives ${init.length} centres. Leave -k out.`);
  }
  await checkDistinct(space, init.length);
  const stopping = await chooseStopping(space, settings);
  const fit = await descend(space, space.geometry.toPoints(init), stopping, settings);
  if (!settings.isTrial) warnOfCap(space, [fit], stopping);
  return fit;
}

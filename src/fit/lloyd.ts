// The one Lloyd loop. It works in the kernel's coordinates and knows only the engine's passes.
import type { WeightedPoints } from '../space/passes.js';
import type { Space } from '../space/space.js';
import { movementOf, type Stopping } from './stopping.js';

/** One centre update, in the result's unit. The cost is measured only under `--stop cost`. */
export interface Iteration {
  movement: number;
  cost?: number;
}

export interface Descent {
  centers: Float64Array;
  weights: Float64Array;
  converged: boolean;
  history: Iteration[];
}

async function update(space: Space, centers: Float64Array, { points, weights }: WeightedPoints): Promise<Float64Array> {
  const { dims } = space.geometry;
  const next = points.slice();
  space.geometry.normalize(next, centers);
  if (!weights.includes(0)) return next;
  const empty = [...weights.keys()].filter((id) => weights[id] === 0);
  const far = await space.passes.farthest(centers, empty.length);
  empty.forEach((id, rank) => {
    const [source, index] = rank * dims < far.length ? [far, rank] : [centers, id];
    next.set(source.subarray(index * dims, (index + 1) * dims), id * dims);
  });
  return next;
}

async function costOf({ passes, geometry }: Space, centers: Float64Array): Promise<number> {
  return (await passes.cost(centers)) * geometry.length * geometry.length;
}

export async function lloyd(space: Space, start: Float64Array, { stop, tol, maxIter }: Stopping): Promise<Descent> {
  const history: Iteration[] = [];
  let centers = start;
  let sums = await space.passes.step(centers);
  let cost = stop === 'cost' ? await costOf(space, centers) : undefined;
  let converged = false;
  while (!converged && history.length < maxIter) {
    const [before, costBefore] = [centers, cost];
    centers = await update(space, before, sums);
    const moves = Array.from(sums.weights, (_, id) => space.geometry.between(before, id, centers, id));
    const movement = movementOf(moves, stop);
    const still = centers.every((value, at) => value === before[at]);
    if (!still) {
      sums = await space.passes.step(centers);
      if (cost !== undefined) cost = await costOf(space, centers);
    }
    const met = costBefore === undefined ? movement <= tol : costBefore - (cost ?? 0) <= tol * costBefore;
    converged = still || (tol > 0 && met && !sums.weights.includes(0));
    history.push({ movement, cost });
    space.context.progress({ phase: 'fit', done: history.length, unit: 'iterations' });
  }
  return { centers, weights: sums.weights, converged, history };
}

// Seeding and local search, which the kernel runs on a summary with no rows in hand.
import type { Passes, WeightedPoints } from './passes.js';
import { SEARCH, type SEEDING } from './requests.js';

export type Seeding = ReturnType<typeof SEEDING.read>;

export interface Effort {
  /** How many moves of a centre to try. */
  swaps: number;
  /** The vector operations after which to stop trying. Unlike time, they count alike on every machine. */
  work: number;
  /** Whether to move single points too (Hartigan's method), which pays where clusters have few of them. */
  pointMoves: boolean;
}

export interface Search {
  k: number;
  seeding: Seeding;
  seed: number;
  /** Tells apart the searches that share a seed. */
  stream: number;
  /** Centres to start from; seeding adds the rest. */
  from?: Float64Array;
  /** Without it the seeds come back as they are. */
  effort?: Effort;
}

export interface Found {
  centers: Float64Array;
  /** On the summary, in the kernel's coordinates. */
  cost: number;
}

/** Runs the searches side by side, a few at a time, since each request carries the summary. */
export async function searchAll(
  { engine, frame, dims }: Passes,
  { points, weights }: WeightedPoints,
  searches: readonly Search[],
  onDone?: (count: number) => void,
): Promise<Found[]> {
  const found: Found[] = [];
  const summary = { metric: frame.metric, dims, points, weights };
  // Each batch writes over the requests of the last: as garbage they would double a sweep's memory.
  let requests: Float64Array[] = [];
  while (found.length < searches.length) {
    const batch = searches.slice(found.length, found.length + 2 * engine.threads);
    const scratch = requests.map(({ buffer }) => new Float64Array(buffer));
    requests = batch.map((search, at) => SEARCH.encode({ summary, ...search }, scratch[at]));
    for (const numbers of await engine.computeAll(requests)) found.push(SEARCH.decode(numbers));
    onDone?.(found.length);
  }
  return found;
}

// Seeding and local search, which the kernel runs on a summary with no rows in hand.
import { messageIn, REQUEST, Reply } from '../engine/protocol.js';
import type { Passes, WeightedPoints } from './passes.js';

const SEEDING = { 'kmeans++': 0, random: 1, farthest: 2 } as const;

export type Seeding = keyof typeof SEEDING;

export interface Effort {
  /** How many moves of a centre to try. */
  swaps: number;
  /** The vector operations after which to stop trying: a clock that runs alike on every machine. */
  work: number;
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
  const wave = 2 * engine.threads;
  // Copies of the summary are written over from wave to wave: as garbage they would double a sweep's memory.
  const most = searches.reduce((longest, { from = [] }) => Math.max(longest, from.length), 0);
  const rooms: Float64Array[] = [];
  while (found.length < searches.length) {
    const requests = searches
      .slice(found.length, found.length + wave)
      .map(({ k, seeding, seed, stream, from = [], effort }, slot) => {
        const plan = [k, SEEDING[seeding], seed, stream, effort !== undefined, effort?.swaps ?? 0, effort?.work ?? 0];
        rooms[slot] ??= new Float64Array(points.length + weights.length + most + plan.length + 6);
        return messageIn(rooms[slot], REQUEST.search, frame.metric, dims, points, weights, from, ...plan);
      });
    for (const numbers of await engine.computeAll(requests)) {
      const reply = new Reply(numbers);
      found.push({ centers: reply.list(), cost: reply.number() });
    }
    onDone?.(found.length);
  }
  return found;
}

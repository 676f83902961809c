// How large a summary a fit gets, and how much search. None of it follows the thread count, which must not change a
// result: threads only share out the chains, and the swaps that a chain tries side by side.
import type { Effort } from '../space/search.js';
import type { Summary } from '../space/summary.js';

export interface Problem {
  k: number;
  /** The axes of a point, and those along which points can spread: a position has 3 and 2. */
  dims: number;
  freeAxes: number;
  rows: number;
}

export interface SearchPlan {
  /** Independent searches, each from its own seeds. */
  chains: number;
  first: Effort;
  /** A longer search from each of the best of those. */
  final?: Effort;
  finalists?: number;
}

/** From this many rows on, the passes over them take longer than a search of twice the length. */
const MANY_ROWS = 1e6;
/** Up to here the chains nearly always include the best solution, and need no final search. */
const FEW_CLUSTERS = 8;
const MOST_CELLS = 131_072;

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

/** The summary for the named seedings, and for rows that crowd into a few cells of the usual one. */
export function fineSummarySize({ k, dims }: Problem): number {
  if (dims <= 3) return Math.max(clamp(256 * k, 16_384, MOST_CELLS), 8 * k);
  return Math.max(clamp(Math.floor(2 ** 21 / dims), 4096, 32_768), 4 * k);
}

/** Enough points per cluster to rank solutions. A search's time grows with them. */
export function summarySize(problem: Problem): number {
  const { k, dims, freeAxes, rows } = problem;
  if (dims > 3) return fineSummarySize(problem);
  const cells = Math.max(1536, k * Math.min(128, 48 + k), Math.min(8192, Math.floor(rows / 2048)));
  return Math.min(freeAxes === 3 ? 4 * cells : cells, fineSummarySize(problem));
}

const effort = (swaps: number, work: number, pointMoves: boolean): Effort => ({
  swaps: Math.ceil(swaps),
  work: Math.ceil(work),
  pointMoves,
});

/** In up to 3 dimensions a swap changes only a few clusters, so its work follows their size and not k. */
function planLocal({ k, rows }: Problem, points: number): SearchPlan {
  // Where the summary is the rows themselves, swaps are cheap and the last 0.1% of the cost can be told apart.
  const isAllRows = points === rows;
  const mostSwaps = k * k * (isAllRows ? 2.5 : rows >= MANY_ROWS ? 1 : 0.35);
  const scale = k / 100;
  const usual = 7e7 * Math.min(6, scale < 1 ? scale * Math.sqrt(scale) : Math.sqrt(scale));
  const work = Math.max(1e7, usual, isAllRows ? Math.min(1.5e8, 6 * usual) : 0);
  const swaps = Math.min(mostSwaps, work / (5000 + (400 * points) / k));

  // One long chain does best on many centres. On few, or when there is work to spare, a fresh start escapes more.
  const least = k > FEW_CLUSTERS ? Math.ceil(32 / k) : isAllRows || rows >= MANY_ROWS ? 6 : 3;
  const chains = clamp(Math.floor(swaps / ((isAllRows ? 6 : 24) * k)), least, 16);
  const finalists = Math.ceil(chains / 4);
  if (chains === 1) return { chains, first: effort(mostSwaps, work, isAllRows) };
  return {
    chains,
    first: effort(Math.max(5 + k, swaps / 2 / chains), work, isAllRows),
    final: k > FEW_CLUSTERS ? effort(swaps / 2 / finalists, work, isAllRows) : undefined,
    finalists,
  };
}

/** Over more axes a swap can scan nearly every point. A shorter search on a few thousand rows ends up to 2% higher. */
function planWide({ k, rows }: Problem, points: number): SearchPlan {
  const isAllRows = points === rows;
  const final = k > FEW_CLUSTERS ? effort(6 * k, 2e8, isAllRows) : undefined;
  return { chains: 4, first: effort(8 + k, 3e7, isAllRows), final };
}

export function planSearch(problem: Problem, { weights: { length: points } }: Summary): SearchPlan {
  if (problem.k === 1) return { chains: 1, first: effort(0, 0, false) };
  return problem.dims <= 3 ? planLocal(problem, points) : planWide(problem, points);
}

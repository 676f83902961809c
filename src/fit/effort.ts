// How large a summary a fit gets, and how much search. None of it follows the thread count, which must not change a
// result: threads only share out the chains, and the swaps that a chain tries side by side.
import type { Effort } from '../space/search.js';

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
  /** A longer search from the best of those. */
  final?: Effort;
}

/** From this many rows on, the passes over them take longer than a search of twice the length. */
const MANY_ROWS = 1e6;
const MOST_CELLS = 131_072;

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

/** The summary for rows that crowd into a few cells of the usual one. */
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

/** In up to 3 dimensions a swap changes only a few clusters, so its work follows their size and not k. */
function planLocal({ k, rows }: Problem, points: number): SearchPlan {
  const workPerSwap = 5000 + (400 * points) / k;
  // Where the summary is the rows themselves, swaps are cheap and the last 0.1% of the cost can be told apart.
  const [perPair, times] = points === rows ? [1.5, 5] : [rows >= MANY_ROWS ? 1 : 0.35, 1];
  const scale = k / 100;
  const usual = 6e7 * Math.min(6, scale < 1 ? scale * Math.sqrt(scale) : Math.sqrt(scale));
  const work = Math.max(usual, Math.min(1.5e8, times * usual), 1e7);
  const swaps = Math.ceil(Math.min(perPair * k * k, work / workPerSwap));

  // One long chain does best on many centres. On few, or when there is work to spare, a fresh start escapes more.
  const least = k <= 8 ? (rows >= MANY_ROWS || points === rows ? 6 : 3) : Math.ceil(32 / k);
  const chains = clamp(Math.floor(swaps / (12 * k)), least, 16);
  if (chains === 1) return { chains, first: { swaps: Math.ceil(perPair * k * k), work: Math.ceil(work) } };
  const first = { swaps: Math.max(5 + k, Math.ceil(swaps / 2 / chains)), work: Math.ceil(work) };
  return { chains, first, final: k <= 8 ? undefined : { swaps: Math.ceil(swaps / 2), work: Math.ceil(work) } };
}

/** Over more axes a swap scans nearly every point, so the work is counted in passes over the summary. */
function planWide({ k, dims, rows }: Problem, points: number): SearchPlan {
  const pass = (points / 8) * k * (dims + 1);
  if (points === rows && rows <= 10_000) {
    return { chains: 2, first: { swaps: 8 + k, work: Math.ceil(Math.max(2e6, 10 * pass)) } };
  }
  return { chains: 4, first: { swaps: 8 + k, work: 3e7 }, final: k <= 8 ? undefined : { swaps: 6 * k, work: 2e8 } };
}

export function planSearch(problem: Problem, points: number): SearchPlan {
  if (problem.k === 1) return { chains: 1, first: { swaps: 0, work: 0 } };
  return problem.dims <= 3 ? planLocal(problem, points) : planWide(problem, points);
}

// Starting centres, found on the summary.
import { freeAxesOf } from '../space/kernel-frame.js';
import { type Effort, type Found, type Search, type Seeding, searchAll } from '../space/search.js';
import type { Space } from '../space/space.js';
import type { Summary } from '../space/summary.js';
import { fineSummarySize, type Problem, planSearch, summarySize } from './effort.js';

export type StartMethod = 'auto' | Seeding;

export interface Wanted {
  k: number;
  restart: number;
  /** Centres to keep as the first seeds. */
  from?: Float64Array;
}

/** Each restart has this many random streams to itself: one for each chain, and the last few for the final searches. */
const STREAMS = 64;
/** For the named seedings. A seed must give them the same start in every release, so this never changes. */
const SEEDING_STREAMS = 6;

/** A sample can misjudge a cost by about this share. Costs closer than `SAME` are one minimum found twice. */
const SAMPLING_ERROR = 5e-3;
const SAME = 5e-5;
const MOST_RIVALS = 3;

/** The share of a start's cost that a grid may hide before a finer one is tried, and that one before a sample is. */
const MOST_HIDDEN = 0.15;
const MOST_HIDDEN_IN_FINE = 0.25;
/** A sample with fewer cannot do better. */
const LEAST_POINTS_PER_CLUSTER = 64;

const problemOf = ({ passes, rows }: Space, k: number): Problem => ({
  k,
  rows,
  dims: passes.dims,
  freeAxes: freeAxesOf(passes.frame),
});

const ranked = (found: readonly Found[]): Found[] => found.toSorted((a, b) => a.cost - b.cost);

async function cheapestOnAllRows({ passes }: Space, rivals: readonly Found[]): Promise<Found> {
  if (rivals.length === 1) return rivals[0];
  const costs: number[] = [];
  for (const { centers } of rivals) costs.push(await passes.cost(centers));
  return rivals[costs.indexOf(Math.min(...costs))];
}

/** Of ranked searches on a sample, the different ones that could be the best. */
function rivalsAmong(found: readonly Found[]): Found[] {
  const isRival = ({ cost }: Found, at: number): boolean =>
    at === 0 || (cost > found[at - 1].cost * (1 + SAME) && cost < found[0].cost * (1 + SAMPLING_ERROR));
  return found.filter(isRival).slice(0, MOST_RIVALS);
}

/** `auto` runs short independent searches, then longer ones from the best. */
async function searchOn(
  summary: Summary,
  space: Space,
  method: StartMethod,
  seed: number,
  wanted: readonly Wanted[],
): Promise<Found[]> {
  const run = async (groups: Search[][]): Promise<Found[][]> => {
    const searches = groups.flat();
    const found = await searchAll(space.passes, summary, searches, (done) =>
      space.context.progress({ phase: 'search', done, total: searches.length, unit: 'fits' }),
    );
    let taken = 0;
    return groups.map((group) => group.map(() => found[taken++]));
  };
  const chains = ({ k, restart, from }: Wanted, first: number, count: number, effort?: Effort): Search[] =>
    Array.from({ length: count }, (_, chain) => {
      const stream = restart * (method === 'auto' ? STREAMS : SEEDING_STREAMS) + first + chain;
      return { k, seeding: method === 'auto' ? 'kmeans++' : method, seed, stream, from, effort };
    });

  if (method !== 'auto') return (await run(wanted.map((one) => chains(one, 0, 1)))).flat();
  const plans = wanted.map(({ k }) => planSearch(problemOf(space, k), summary));
  const firsts = await run(wanted.map((one, at) => chains(one, 0, plans[at].chains, plans[at].first)));
  const finals = await run(
    wanted.map((one, at) => {
      const { final, finalists = 1 } = plans[at];
      const best = final ? ranked(firsts[at]).slice(0, finalists) : [];
      return best.flatMap(({ centers }, rank) => chains({ ...one, from: centers }, STREAMS - 1 - rank, 1, final));
    }),
  );
  const best: Found[] = [];
  for (const [at, first] of firsts.entries()) {
    const found = ranked([...first, ...finals[at]]);
    best.push(summary.kind === 'sample' ? await cheapestOnAllRows(space, rivalsAmong(found)) : found[0]);
  }
  return best;
}

/** One start per entry of `wanted`. */
export async function findStarts(
  space: Space,
  method: StartMethod,
  seed: number,
  wanted: readonly Wanted[],
): Promise<Float64Array[]> {
  const problem = problemOf(
    space,
    wanted.reduce((most, { k }) => Math.max(most, k), 0),
  );
  const fineSize = fineSummarySize(problem);
  const size = method === 'auto' ? summarySize(problem) : fineSize;
  let summary = await space.summary('usual', size, seed);
  const starts = await searchOn(summary, space, method, seed, wanted);
  const blurred = (share: number): number[] =>
    [...wanted.keys()].filter((at) => summary.hiddenCost > share * starts[at].cost);
  const searchAgain = (on: Summary, which: number[]): Promise<Found[]> =>
    searchOn(
      on,
      space,
      method,
      seed,
      which.map((at) => wanted[at]),
    );

  // Light rows far and wide can use up a grid's cells, and leave a heavy core in a few.
  const tooCoarse = 2 * size <= fineSize ? blurred(MOST_HIDDEN) : [];
  if (tooCoarse.length > 0) {
    summary = await space.summary('usual', fineSize, seed);
    for (const [rank, found] of (await searchAgain(summary, tooCoarse)).entries()) starts[tooCoarse[rank]] = found;
  }
  // A sample follows the weight.
  const stillCoarse = blurred(MOST_HIDDEN_IN_FINE).filter((at) => fineSize >= LEAST_POINTS_PER_CLUSTER * wanted[at].k);
  if (stillCoarse.length > 0) {
    const others = await searchAgain(await space.summary('sample', fineSize, seed), stillCoarse);
    for (const [rank, at] of stillCoarse.entries()) {
      starts[at] = await cheapestOnAllRows(space, [starts[at], others[rank]]);
    }
  }
  return starts.map(({ centers }) => centers);
}

// Starting centres, found on the summary.
import { type Effort, type Found, type Search, type Seeding, searchAll } from '../space/search.js';
import type { Space } from '../space/space.js';
import { type Summary, summarySize } from '../space/summary.js';

export type StartMethod = 'auto' | Seeding;

export interface Wanted {
  k: number;
  restart: number;
  /** Centres to keep as the first seeds. */
  from?: Float64Array;
}

// These counts never follow the thread count, which must not change a result.
const CHAINS = 4;
const FINALISTS = 2;
/** Past this k, seeding takes most of a search, and its randomness evens out over the many centres. */
const MANY_CLUSTERS = 4096;

const firstEffort = (k: number): Effort => ({ swaps: k === 1 ? 0 : 8 + k, work: 3e7 });
const finalEffort = (k: number): Effort => ({ swaps: k <= 8 || k > MANY_CLUSTERS ? 0 : 3 * k, work: 1e8 });

/** A sample can misjudge a cost by about this share. Costs closer than `SAME` are one minimum found twice. */
const SAMPLING_ERROR = 5e-3;
const SAME = 5e-5;
const MOST_RIVALS = 3;

/** A grid is too coarse when it hides this share of a start's cost, given a sample with so many points per cluster. */
const MOST_HIDDEN = 0.25;
const LEAST_POINTS_PER_CLUSTER = 64;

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
      const stream = restart * (CHAINS + FINALISTS) + first + chain;
      return { k, seeding: method === 'auto' ? 'kmeans++' : method, seed, stream, from, effort };
    });

  if (method !== 'auto') return (await run(wanted.map((one) => chains(one, 0, 1)))).flat();
  const firsts = await run(wanted.map((one) => chains(one, 0, one.k > MANY_CLUSTERS ? 1 : CHAINS, firstEffort(one.k))));
  const finals = await run(
    wanted.map((one, at) => {
      const effort = finalEffort(one.k);
      return chains({ ...one, from: ranked(firsts[at])[0].centers }, CHAINS, effort.swaps > 0 ? FINALISTS : 0, effort);
    }),
  );
  const best: Found[] = [];
  for (const [at, first] of firsts.entries()) {
    const found = ranked([...first, ...finals[at]]);
    best.push(summary.isSample ? await cheapestOnAllRows(space, rivalsAmong(found)) : found[0]);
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
  const size = summarySize(
    wanted.reduce((most, { k }) => Math.max(most, k), 0),
    space.geometry.dims,
  );
  const summary = await space.summary('usual', size, seed);
  const starts = await searchOn(summary, space, method, seed, wanted);

  // Light rows far and wide can use up a grid's cells, and leave a heavy core in a few. A sample follows the weight.
  const blurred = [...wanted.keys()].filter(
    (at) => summary.hiddenCost > MOST_HIDDEN * starts[at].cost && size >= LEAST_POINTS_PER_CLUSTER * wanted[at].k,
  );
  if (blurred.length > 0) {
    const sample = await space.summary('sample', size, seed);
    const others = await searchOn(
      sample,
      space,
      method,
      seed,
      blurred.map((at) => wanted[at]),
    );
    for (const [rank, at] of blurred.entries()) {
      starts[at] = await cheapestOnAllRows(space, [starts[at], others[rank]]);
    }
  }
  return starts.map(({ centers }) => centers);
}

// Which k the data shows. Cost falls smoothly with k in data without clusters, roughly as a power of k. Where there
// are k clusters, it falls steeply up to that k and gently after: a knee in log cost against log k.
import type { Scores, SweepResult } from '../result.js';

export interface Tried {
  k: number;
  sse: number;
  scores: Scores;
}

export type Suggestion = Pick<SweepResult, 'suggested' | 'clear' | 'reason'>;

interface Point {
  k: number;
  sse: number;
}

/** How many times steeper the cost must fall into a k than out of it. Uniform and Gaussian data stay below this. */
const KNEE = 2.5;
/** One step after a k can be flat by chance, so this many are weighed too. */
const STEPS_AFTER = 3;
/** A smaller fall than this can come from the randomness of a search. */
const LEAST_FALL = 0.01;
/** With fewer rows than this to a cluster, chance gaps look like clusters. */
const LEAST_ROWS = 3;
/** What rounding leaves of a cost of zero, as a share of the cost of one cluster. */
const NO_COST = 1e-20;

const steepness = (from: Point, to: Point): number => Math.log(from.sse / to.sse) / Math.log(to.k / from.k);
const fall = (from: Point, to: Point): string => `${(100 * (1 - to.sse / from.sse)).toFixed(1)}%`;
const separation = ({ scores }: Tried): number => scores.calinskiHarabasz ?? 0;
const bestSeparated = (runs: readonly Tried[]): Tried => runs.reduce((a, b) => (separation(b) > separation(a) ? b : a));

/** `oneCluster` is the cost at k = 1, and `rows` the number of rows. */
export function suggestK(runs: readonly Tried[], oneCluster: number, rows: number): Suggestion {
  const unclear = ({ k }: Tried, why: string): Suggestion => ({ suggested: k, clear: false, reason: why });
  const exact = runs.find(({ k, sse }) => sse <= NO_COST * oneCluster && 2 * k <= rows);
  if (exact) return { suggested: exact.k, clear: true, reason: `At k = ${exact.k} every row lies on a centre.` };
  if (runs.length === 1) return unclear(runs[0], 'No clear k: only one was tried. Give a range, as in -k 2..12.');

  const curve: Point[] = runs[0].k === 2 ? [{ k: 1, sse: oneCluster }, ...runs] : [...runs];
  const around = (run: Tried) => {
    const at = curve.indexOf(run);
    return { before: curve[at - 1], next: curve[at + 1], later: curve[Math.min(at + STEPS_AFTER, curve.length - 1)] };
  };
  const knees = runs.filter((run) => {
    const { before, next, later } = around(run);
    if (!before || !next || LEAST_ROWS * run.k > rows || run.sse > (1 - LEAST_FALL) * before.sse) return false;
    return steepness(before, run) >= KNEE * Math.max(steepness(run, next), steepness(run, later));
  });

  const [best, last] = [bestSeparated(runs), runs[runs.length - 1]];
  const knee = knees.length > 0 ? bestSeparated(knees) : undefined;
  const into = (run: Tried): number => steepness(around(run).before, run);
  if (knee && !(best === last && into(last) > into(knee))) {
    const { before, next } = around(knee);
    const others = knees.filter((other) => other !== knee).map(({ k }) => k);
    const reason =
      `The cost falls ${fall(before, knee)} from k = ${before.k} to ${knee.k}, and only ${fall(knee, next)} more at ${next.k}.` +
      (knee === best ? ' Calinski-Harabasz is highest there too.' : '') +
      (others.length > 0 ? ` The curve also bends at k = ${others.join(', ')}.` : '');
    return { suggested: knee.k, clear: true, reason };
  }
  const smooth = 'No clear k: the cost falls with no sharp bend.';
  if (best !== last) return unclear(best, `${smooth} Calinski-Harabasz is highest at k = ${best.k}.`);
  if (runs.every((run) => !around(run).before || into(run) <= into(last))) {
    return unclear(last, `No clear k: the cost falls most steeply at ${last.k}, the last k tried. Try a wider range.`);
  }
  // Places cluster at every scale, and Calinski-Harabasz then rises without end.
  const tightest = runs.reduce((a, b) => ((b.scores.silhouette ?? -1) > (a.scores.silhouette ?? -1) ? b : a));
  return unclear(tightest, `${smooth} The silhouette is highest at k = ${tightest.k}; a wider range may show more.`);
}

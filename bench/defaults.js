// Default fits against the released build: many clusters, many groups, and rows in no order.
import { converted, generated } from './datasets.js';
import { figure, GEOCLUSTER, output, printTable, python, RUNS, SCALE, times, verdict } from './harness.js';
import { released } from './released.js';

/** A pair of runs is not repeated once the pairs have taken this many seconds. */
const PATIENCE = 6;
const MOST_RISE = 0.002;

/** @typedef {{ sse: number, clusters?: Fitted[], groups?: Fitted[], subclusters?: Fitted[] }} Fitted */

/** The cost of all groups, or of the innermost clusters. @param {Fitted} fitted @returns {number} */
function costOf({ sse, groups, clusters, subclusters }) {
  const parts = groups ?? clusters ?? subclusters;
  return parts ? parts.reduce((sum, part) => sum + costOf(part), 0) : sse;
}

/** Each build's quickest run. They take turns, so that a busy spell slows both. @param {(string | number)[]} args */
function race(args) {
  const builds = [GEOCLUSTER, released()];
  const best = builds.map(() => ({ seconds: Number.POSITIVE_INFINITY, cost: 0 }));
  const began = performance.now();
  for (let round = 0; round < RUNS && performance.now() - began < 1000 * PATIENCE; round++) {
    for (const [at, build] of builds.entries()) {
      const result = JSON.parse(output([...build, 'kmeans', ...args, '--json', '--quiet']));
      best[at] = { seconds: Math.min(best[at].seconds, result.run.seconds.total), cost: costOf(result) };
    }
  }
  return best;
}

export function run() {
  const rows = Math.round(1e7 * SCALE);
  const world = { input: converted(generated('world', rows, 'csv')), columns: ['lat', 'lon'] };
  const unsorted = { ...world, input: generated('world', rows, 'arrow') };
  const hail = { input: converted(generated('hail', rows, 'csv')), columns: ['LAT', 'LON'] };
  const works = [
    { name: 'k = 6', ...world, flags: ['-k', 6], target: 1.5 },
    { name: 'k = 100', ...world, flags: ['-k', 100], target: 1.5 },
    { name: 'k = 1,000', ...world, flags: ['-k', 1000], target: 3 },
    { name: 'k = 10,000', ...world, flags: ['-k', 10_000], target: 4 },
    { name: 'k = 100, unsorted Arrow', ...unsorted, flags: ['-k', 100], target: 2 },
    { name: 'Hail by day, k = 6', ...hail, flags: ['-k', 6, '--by', 'day(ZTIME)'], target: 5 },
    { name: 'k = 100, 20 subclusters', ...world, flags: ['-k', 100, '--subclusters', 20], target: 4 },
  ];
  const table = works.map(({ name, input, columns, flags, target }) => {
    // This also brings the columns into the page cache.
    const read = Number(output(python('scripts.py', 'read_once', input, ...columns)));
    const [ours, theirs] = race([input, ...flags]);
    const [ratio, rise] = [theirs.seconds / ours.seconds, ours.cost / theirs.cost - 1];
    return [
      ...[name, figure(ours.seconds), figure(theirs.seconds), times(ratio), verdict(`${target}x`, ratio >= target)],
      ...[`${(100 * rise).toFixed(2)}%`, verdict('0.2%', rise <= MOST_RISE), times(ours.seconds / read)],
    ];
  });
  printTable(
    `Default fits of ${rows.toLocaleString('en')} rows`,
    ['Work', 'Seconds', 'Released', 'As fast', 'Target', 'Cost above released', 'Target', 'Over one read'],
    table,
  );
}

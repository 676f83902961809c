// The estimated speed-up of whole commands on 32 cores. GEOCLUSTER_BENCH_ONLY picks those whose names hold its text.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { converted, hailAs } from './datasets.js';
import { FOLDER, figure, printTable, SCALE, times, verdict, WRITTEN } from './harness.js';
import { estimateCores } from './many-cores.js';

const ROWS = Math.round(30_000_000 * SCALE);
const CORES = 32;
const LABELS = join(FOLDER, 'written.parquet');
/** All threads together may take this many times one thread's CPU. */
const MOST_CPU = 1.5;

const csv = () => hailAs(ROWS, 'csv');

/** @type {[name: string, least: number, args: () => (string | number)[]][]} */
const WORKS = [
  ['`kmeans` from CSV', 12, () => ['kmeans', csv(), '-k', 6]],
  ['`kmeans` from Parquet', 12, () => ['kmeans', hailAs(ROWS, 'parquet'), '-k', 6]],
  ['`convert` from CSV', 12, () => ['convert', csv(), '-o', WRITTEN]],
  ['Converted, with Parquet labels', 12, () => ['kmeans', converted(csv()), '-k', 6, '--labels', LABELS]],
  ['Converted, by month', 12, () => ['kmeans', converted(csv()), '-k', 6, '--by', 'month(ZTIME)']],
  ['Converted, k = 100', 16, () => ['kmeans', converted(csv()), '-k', 100]],
];

function removeOutputs() {
  for (const path of [WRITTEN, LABELS]) rmSync(path, { force: true });
}

export async function run() {
  if (process.platform !== 'linux') return console.log('\nThe estimate for many cores needs Linux.');
  const rows = [];
  for (const [name, least, args] of WORKS.filter(([name]) => name.includes(process.env.GEOCLUSTER_BENCH_ONLY ?? ''))) {
    const { one, all, main, estimate } = await estimateCores(args(), CORES, removeOutputs);
    rows.push([
      ...[name, figure(one), figure(estimate), figure(main)],
      ...[times(one / estimate), verdict(times(least), one / estimate >= least)],
      ...[times(all / one), verdict(`at most ${times(MOST_CPU)}`, all <= MOST_CPU * one)],
    ]);
  }
  removeOutputs();
  const heads = ['Work', '1 thread, s', `${CORES} cores, s`, 'Main thread, s', 'Speed-up', 'Target', 'CPU', 'Target'];
  printTable(`An estimate for ${CORES} cores, on ${ROWS.toLocaleString('en-US')} hail rows`, heads, rows);
}

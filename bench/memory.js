// The time and private memory of `convert` and labels, from 10 to 100 million rows and from 2 threads to 32.
import { appendFileSync, copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { hailAs } from './datasets.js';
import { FOLDER, figure, printTable, privateMemory, SCALE, times, verdict, WRITTEN } from './harness.js';

const ROWS = Math.round(10_000_000 * SCALE);
const TIMES = 10;
const [FEW, MANY] = [2, 32];
const [MOST_MB, MOST_MB_PER_THREAD] = [1500, 25];
const LARGE = join(FOLDER, 'repeated.csv');
const LABELS = join(FOLDER, 'written.parquet');

/** @param {string} csv */
function repeatRows(csv) {
  const text = readFileSync(csv);
  copyFileSync(csv, LARGE);
  for (let copy = 1; copy < TIMES; copy++) appendFileSync(LARGE, text.subarray(text.indexOf('\n') + 1));
}

/** @param {(string | number)[]} args @param {number} threads */
async function trial(args, threads) {
  rmSync(String(args.at(-1)), { force: true });
  const began = performance.now();
  const memory = await privateMemory([...args, '--threads', threads]);
  return { memory, seconds: (performance.now() - began) / 1000 };
}

/** @param {string} csv @param {number[]} counts Of threads. */
async function trials(csv, counts) {
  const works = [
    ['convert', csv, '-o', WRITTEN],
    ['kmeans', WRITTEN, '-k', 6, '--labels', LABELS],
  ];
  /** @type {{ memory: number, seconds: number }[]} */
  const results = [];
  for (const args of works) for (const threads of counts) results.push(await trial(args, threads));
  return works.map(() => results.splice(0, counts.length));
}

export async function run() {
  const csv = hailAs(ROWS, 'csv');
  try {
    const small = await trials(csv, [FEW]);
    repeatRows(csv);
    const large = await trials(LARGE, [FEW, MANY]);
    const rows = ['`convert` from CSV', 'Converted, with Parquet labels'].map((name, at) => {
      const [[first], [few, many]] = [small[at], large[at]];
      const perThread = (many.memory - few.memory) / (MANY - FEW);
      const allowed = MOST_MB + MOST_MB_PER_THREAD * (MANY - FEW);
      return [
        ...[name, figure(first.seconds), figure(few.seconds), times(few.seconds / first.seconds)],
        ...[figure(first.memory), figure(few.memory), verdict(`${MOST_MB} MB`, few.memory < MOST_MB)],
        ...[figure(many.memory), figure(perThread, 2), verdict(`${allowed} MB`, many.memory < allowed)],
      ];
    });
    const [less, more] = [ROWS, TIMES * ROWS].map((count) => `${count / 1e6}M`);
    const heads = ['Work', `${less}, s`, `${more}, s`, 'Growth', `${less}, MB`, `${more}, MB`, 'Target'];
    printTable(
      `Time and private memory on ${FEW} threads`,
      [...heads, `${MANY} threads, MB`, 'MB a thread', 'Target'],
      rows,
    );
  } finally {
    for (const path of [LARGE, WRITTEN, LABELS]) rmSync(path, { force: true });
  }
}

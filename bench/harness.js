// Runs geocluster, its peers and hyperfine, and prints tables.
import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from '../bin/setup/programs.js';
import { ensurePython } from '../bin/setup/python.js';

export const FOLDER = resolve(process.env.GEOCLUSTER_BENCH_FOLDER ?? join(ROOT, '.cache', 'bench'));
export const GEOCLUSTER = [process.execPath, join(ROOT, 'bin', 'run.js')];
/** Multiplies every suite's row counts, for a quick trial. */
export const SCALE = Number(process.env.GEOCLUSTER_BENCH_SCALE ?? 1);
/** Timed runs of each thing. The best counts, for geocluster and peers alike. */
export const RUNS = 5;
/** Nothing is repeated once it has taken this many seconds. */
const PATIENCE = 8;

// These two pin OpenBLAS to an old CPU on some machines, which would slow the peers.
const { OPENBLAS_CORETYPE: _type, OPENBLAS_L2_SIZE: _size, ...env } = process.env;

mkdirSync(FOLDER, { recursive: true });

/** @param {(string | number)[]} command @param {number} [seconds] A limit on the time. */
export function output([program, ...args], seconds) {
  const options = { env, maxBuffer: 1 << 30, timeout: seconds && 1000 * seconds };
  return execFileSync(String(program), args.map(String), { ...options, encoding: 'utf8' });
}

/** @param {string} script @param {(string | number)[]} args */
export const python = (script, ...args) => [
  ensurePython('bench/requirements.txt'),
  join(ROOT, 'bench', script),
  ...args,
];

/** The result of the run with the shortest fit, each in a new process. @param {(string | number)[]} args */
export function geocluster(args, runs = RUNS) {
  const results = [];
  const began = performance.now();
  while (results.length < runs && performance.now() - began < 1000 * PATIENCE) {
    results.push(JSON.parse(output([...GEOCLUSTER, ...args, '--json', '--quiet'])));
  }
  return results.reduce((a, b) => (b.run.seconds.fit < a.run.seconds.fit ? b : a));
}

/** See peers.py. Undefined when the peer fails, or runs out of time. @param {object} job @param {number} [seconds] */
export function peer(job, seconds) {
  // A start of wide centres is too long for a command line.
  const path = join(FOLDER, `job-${process.pid}.json`);
  writeFileSync(path, JSON.stringify({ runs: RUNS, patience: PATIENCE, ...job }));
  try {
    return JSON.parse(output(python('peers.py', path), seconds));
  } catch {
    // Its own message has gone to standard error.
    return undefined;
  } finally {
    rmSync(path);
  }
}

/** @param {(string | number)[]} command */
const quoted = (command) => command.map((word) => `'${String(word).replaceAll("'", "'\\''")}'`).join(' ');

/** Where commands write their rows. It is removed before each run, so that no run pays for the last one's file. */
export const WRITTEN = join(FOLDER, 'written.arrow');

/** The best seconds of a whole command, by hyperfine. @param {(string | number)[]} command */
export function wholeProcess(command, runs = RUNS) {
  const report = join(FOLDER, 'hyperfine.json');
  const options = [
    '--shell=none',
    '--prepare',
    quoted(['rm', '-f', WRITTEN]),
    '--style=none',
    '--warmup',
    runs > 1 ? 1 : 0,
    '--runs',
    runs,
  ];
  output(['hyperfine', ...options, '--export-json', report, quoted(command)]);
  return JSON.parse(readFileSync(report, 'utf8')).results[0].min;
}

/** A command's peak private memory in MB, sampled from Linux's /proc. NaN elsewhere. @param {(string | number)[]} args */
export function privateMemory(args) {
  const [program, ...rest] = [...GEOCLUSTER, ...args, '--quiet'].map(String);
  const child = spawn(program, rest, { stdio: ['ignore', 'ignore', 'inherit'] });
  let peak = 0;
  const sampler = setInterval(() => {
    try {
      peak = Math.max(
        peak,
        Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1] ?? 0),
      );
    } catch {
      // The process has ended, or there is no /proc.
    }
  }, 2);
  return new Promise((done, fail) => {
    child.on('exit', (status) => {
      clearInterval(sampler);
      if (status === 0) done(peak > 0 ? (peak * 1024) / 1e6 : Number.NaN);
      else fail(new Error(`geocluster ${args.join(' ')} exited with ${status}`));
    });
  });
}

/** @param {number} value */
export const figure = (value, digits = 3) => String(Number(value.toPrecision(digits)));

/** @param {number} ratio */
export const times = (ratio) => `${figure(ratio)}x`;

/** A target, and whether it was met. @param {string} target @param {boolean} met */
export const verdict = (target, met) => `${target}: ${met ? 'met' : 'MISSED'}`;

/** @param {string} title @param {string[]} heads @param {(string | number)[][]} rows */
export function printTable(title, heads, rows) {
  const lines = [heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n### ${title}\n\n${lines.join('\n')}`);
}

import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { defaultThreads, parseCounts } from '../../src/jobs/bench/lists.js';
import { Tables } from '../../src/jobs/bench/tables.js';
import { blobs, CITIES, csv } from '../support/blobs.js';
import { geocluster, geoclusterJson } from '../support/cli.js';
import { testContext } from '../support/context.js';
import { scratch } from '../support/scratch.js';

const { path, write } = scratch();
const rows = blobs(CITIES, 1000, 3).map((row, at) => [...row, 1 + (at % 3)]);
const points = write('points.csv', csv('lat,lon,w', rows));

test('the tables time the fit that kmeans gives', () => {
  const fitting = [points, '-k', 5, '--init', 'random', '--tol', 0, '--max-iter', 4];
  const beyond = availableParallelism() + 1;
  const flags = ['--threads', `1,${beyond}`, '--runs', 2, '--rows', '1k,2.5k,1m', '--plot', path('chart.svg')];
  const result = geoclusterJson(['bench', ...fitting, ...flags]);
  expect(result.sse).toBe(geoclusterJson(['kmeans', ...fitting]).sse);
  expect(result.threads).toMatchObject([
    { threads: 1, speedUp: 1, exceedsCores: false },
    { threads: beyond, exceedsCores: true },
  ]);
  const [{ phases, seconds }] = result.threads;
  expect(Object.values(phases).reduce((sum, phase) => sum + phase)).toBeCloseTo(seconds.mean, 6);
  expect(result.jobs).toMatchObject([
    { threads: 1, speedUp: 1, convert: { speedUp: 1 } },
    { threads: beyond, exceedsCores: true },
  ]);
  for (const job of result.jobs) {
    const { read, fit, write } = job.phases;
    expect(Math.min(read, fit, write, job.convert.seconds.min)).toBeGreaterThan(0);
    expect(read + fit + write).toBeLessThanOrEqual(job.seconds.mean);
  }
  expect(result.caching.map(({ parses }) => parses)).toEqual([0, 1, 5]);
  expect(result.scaling.map(({ rows }) => rows)).toEqual([1000, 2500]);
  expect(readFileSync(path('chart.svg'), 'utf8')).toContain('<svg');
});

test('a converted, weighted file gets a text form, and the tables print as Markdown', () => {
  geoclusterJson(['convert', points, '--weight', 'w', '-o', path('points.arrow')]);
  const { status, stdout } = geocluster(['bench', path('points.arrow'), '-k', 4, '--runs', 1, '--markdown']);
  expect(status).toBe(0);
  expect(stdout).toContain('| read | fit | write | convert |');
  expect(stdout).toMatch(/^\| text, parsed at each iteration \| [\d.]+ \|/m);
});

test('a run that gives other clusters fails the benchmark', () => {
  const tables = new Tables(testContext(), 1, () => {});
  const outcome = (size) => ({ fit: { iterations: 1, clusters: [{ size }] } });
  tables.check('all', '1 thread', outcome(5));
  tables.check('all', '2 threads', outcome(5));
  expect(() => tables.check('all', '3 threads', outcome(6))).toThrow('3 threads gave other clusters');
});

test('lists take suffixes, and bad ones are usage errors', () => {
  expect(parseCounts('--rows', '2M, 1.1k,100', 1e9, '')).toEqual([100, 1100, 2e6]);
  expect([1, 6, 8].map(defaultThreads)).toEqual([[1], [1, 2, 4, 6], [1, 2, 4, 8]]);
  for (const flags of [
    ['--threads', '0'],
    ['--rows', 'many'],
    ['--backend', 'gpu'],
  ]) {
    expect(geocluster(['bench', points, '-k', 2, ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(flags[0]),
    });
  }
});

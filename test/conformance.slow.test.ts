// Every command, run on both backends: the same JSON to the bit, the same messages and the same bytes in every file.
import { execFile, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { beforeAll, expect, it } from 'vitest';
import { blobs, CITIES, csv } from './support/blobs.js';
import { geoclusterJson, RUN_JS } from './support/cli.js';
import { seededRandom } from './support/random.js';
import { scratch } from './support/scratch.js';
import { describeWithWasm } from './support/wasm.js';

const files = scratch();

function writeInputs() {
  const random = seededRandom(7);
  const edges = [
    [90, 0],
    [-90, 45],
    [0, 180],
    [0, -180],
    [10, 359.5],
    [0, 0],
    [-48.85, -177.65],
    [95, 0],
  ];
  const places = [...blobs([...CITIES, [-17, 179.5], [78, 15]], 8000, 2), ...edges];
  const rows = places.map((place, row) => [...place, (random() * 9).toFixed(2), 2014 + (row % 3), `n${row}`]);
  files.write('places.csv', csv('lat,lon,size,year,name', rows));
  files.write('few.csv', csv('lat,lon', [...edges.slice(0, 7), ...edges.slice(0, 7)]));

  const centers = Array.from({ length: 6 }, () => Array.from({ length: 13 }, (_, axis) => random() * 3 ** (axis % 4)));
  const wide = blobs(centers, 6000, 0.5);
  const columns = centers[0].map((_, axis) => [`c${axis}`, Float64Array.from(wide, (row) => row[axis])]);
  files.write('wide.arrow', tableToIPC(tableFromArrays(Object.fromEntries(columns)), 'file'));

  const native = (line) => geoclusterJson([...line.split(' '), '--backend', 'native'], { cwd: files.folder });
  native('convert places.csv -o places.arrow');
  native('kmeans places.arrow -k 5 --model a.json --subclusters 2');
  native('kmeans places.arrow -k 7 --model b.json --distance euclidean');
}

const WIDE = `../wide.arrow --columns ${Array.from({ length: 13 }, (_, axis) => `c${axis}`)}`;

const RUNS = [
  'kmeans ../places.csv -k 9 --labels labels.csv --centers centers.geojson --rejects rejects.csv',
  'kmeans ../places.arrow -k 12 --tol 0 --max-iter 40 --labels labels.arrow --plot map.svg',
  'kmeans ../places.arrow -k 6 --distance chord --weight size --where year>2014 --init kmeans++ --restarts 2',
  'kmeans ../places.csv -k 6 --distance euclidean --init farthest --sample 5000 --stop cost --split parts',
  'kmeans ../places.arrow --init ../a.json --subclusters 3 --labels labels.parquet',
  'kmeans ../places.csv -k 4 --by year --init random --seed 3 --centers centers.csv',
  'kmeans ../places.csv -k 3 --columns size --max-iter 4',
  'kmeans ../few.csv -k 6',
  `kmeans ${WIDE} -k 6 --scale standard --max-iter 20 --labels labels.csv --keep c0`,
  'convert ../places.csv -o places.arrow --weight size',
  'convert ../wide.arrow -o three.arrow --columns c0,c1,c2',
  'inspect ../places.arrow',
  'sweep ../places.arrow -k 2..7 --centers centers.csv',
  'predict ../a.json ../places.csv --labels labels.geojson',
  'compare ../a.json ../b.json --input ../places.arrow',
];

const FAILURES = [
  'kmeans ../few.csv -k 7',
  'kmeans ../places.csv -k 3 --strict',
  'kmeans ../wide.arrow -k 3 --columns c99',
];

let runs = 0;

/** What one run leaves, less its `run` reports, which are given apart. */
async function outcomeOf(line, backend, threads, env) {
  const cwd = files.path(`run-${runs++}`);
  mkdirSync(cwd);
  const args = [RUN_JS, ...line.split(' '), '--json', '--backend', backend, '--threads', threads];
  const { status, stdout, stderr } = await new Promise((resolve) => {
    execFile(process.execPath, args, { cwd, env: { ...process.env, ...env } }, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
  const reports = [];
  const json = stdout && JSON.parse(stdout, (key, value) => (key === 'run' ? void reports.push(value) : value));
  const written = readdirSync(cwd, { recursive: true })
    .filter((name) => statSync(join(cwd, name)).isFile())
    .map((name) => [
      name,
      createHash('sha256')
        .update(readFileSync(join(cwd, name)))
        .digest('hex'),
    ]);
  return { reports, left: { status, json, stderr, written: Object.fromEntries(written) } };
}

async function agreedOutcome(line, env) {
  const [native, wasm] = await Promise.all([outcomeOf(line, 'native', '1'), outcomeOf(line, 'wasm', '3', env)]);
  expect(wasm.left).toEqual(native.left);
  expect(wasm.reports.map(({ backend }) => backend)).toEqual(native.reports.map(() => 'wasm'));
  return wasm;
}

describeWithWasm('native and WASM agree', () => {
  beforeAll(writeInputs);

  it.each(RUNS)('on %s', async (line) => {
    const { left } = await agreedOutcome(line);
    expect(left.status, left.stderr).toBe(0);
  });

  it.each(FAILURES)('on the error of %s', async (line) => {
    const { left } = await agreedOutcome(line);
    expect(left.stderr).toMatch(/^Error: /m);
  });

  it('with WASM on its scalar code', async () => {
    const { reports } = await agreedOutcome('kmeans ../places.arrow -k 5', { GEOCLUSTER_SIMD: 'scalar' });
    expect(reports[0].simd).toBe('scalar');
  });

  it.runIf(process.platform === 'linux').each(['native', 'wasm'])('on the remedy for ulimit -v (%s)', (backend) => {
    const command = [process.execPath, RUN_JS, 'kmeans', files.path('places.csv'), '-k', '3', '--backend', backend];
    const limited = (NODE_OPTIONS) =>
      spawnSync('sh', ['-c', 'ulimit -v 8000000; exec "$@" --threads 2', 'sh', ...command], {
        encoding: 'utf8',
        env: { ...process.env, NODE_OPTIONS },
      });
    const { status, stderr } = limited('');
    if (status !== 0) expect(stderr).toContain('NODE_OPTIONS=--disable-wasm-trap-handler');
    expect(limited('--disable-wasm-trap-handler').status).toBe(0);
  });

  it('when the rows spill to disk', async () => {
    const line = 'kmeans ../places.csv -k 5 --weight size --labels labels.csv --quiet';
    const { left } = await agreedOutcome(line, { GEOCLUSTER_MEMORY_MB: '0.2' });
    expect(left.status, left.stderr).toBe(0);
  });
});

// The Spark engine against MLlib's KMeans on the same cluster, and one executor against two. Times are of whole jobs,
// Spark's start included. `node bench/spark.js [FILE.csv]` takes another file with the columns lat,lon.
import { execFileSync } from 'node:child_process';
import { dirname, join, resolve } from 'node:path';
import { ROOT, say, whenRunDirectly } from '../bin/setup/programs.js';
import { ensurePython } from '../bin/setup/python.js';
import { generated } from './datasets.js';
import { figure, printTable, times, verdict } from './harness.js';

/** How many times faster than MLlib each k should be. */
const TARGETS = new Map([
  [6, 1],
  [100, 3],
]);
const EXECUTOR_MB = 3072;

/** @returns {Promise<typeof import('../src/index.js')>} */
const library = () => import(new URL('../dist/index.js', import.meta.url).href);

/** Executor processes of one core each, on this machine. @param {number} executors */
const clusterOf = (executors) => ({
  master: `local-cluster[${executors},1,${EXECUTOR_MB}]`,
  sparkConf: [
    `spark.cores.max=${executors}`,
    `spark.executor.memory=${EXECUTOR_MB}m`,
    'spark.scheduler.minRegisteredResourcesRatio=1',
    'spark.ui.enabled=false',
  ],
});

/** @param {string} python @param {string} file */
async function mllib(python, file) {
  say('running MLlib');
  const { master, sparkConf } = clusterOf(2);
  const settings = ['--master', master, ...sparkConf.flatMap((setting) => ['--conf', setting])];
  const args = [...settings, join(ROOT, 'bench', 'spark_mllib.py'), file, ...[...TARGETS.keys()].map(String)];
  const launchedAt = Date.now();
  const printed = execFileSync(join(dirname(python), 'spark-submit'), args, { stdio: 'pipe', maxBuffer: 1 << 28 });
  const lines = String(printed).match(/^\{"(startedAt|k)".*/gm) ?? [];
  const [{ startedAt, version }, ...found] = lines.map((line) => JSON.parse(line));

  // Its centres are costed as ours are, in squared km of arc.
  const { kmeans, predict } = await library();
  const model = await kmeans({ lat: [0], lon: [1] }, { k: 1 });
  const fits = [];
  for (const { k, seconds, iterations, centers } of found) {
    const clusters = Array.from(centers, (center, id) => ({ ...model.clusters[0], id, center }));
    const { sse } = await predict({ ...model, k, clusters }, file);
    fits.push({ iterations, sse, seconds: seconds + (startedAt - launchedAt) / 1000 });
  }
  return { version, fits };
}

/** @param {string} file @param {number} k @param {number} executors */
async function ours(file, k, executors) {
  say(`running geocluster at k = ${k} on ${clusterOf(executors).master}`);
  const { kmeans } = await library();
  const launchedAt = performance.now();
  const elapsed = () => (performance.now() - launchedAt) / 1000;
  /** @type {Record<string, number[]>} */
  const seen = { read: [], fit: [] };
  const { sse, iterations, rows, run } = await kmeans(file, {
    k,
    engine: 'spark',
    ...clusterOf(executors),
    onProgress: ({ phase }) => seen[phase]?.push(elapsed()),
  });
  const [start] = seen.read;
  const steps = seen.fit.slice(1).map((time, before) => time - seen.fit[before]);
  const step = steps.sort((a, b) => a - b)[steps.length >> 1];
  const { load, fit } = run.seconds;
  return { k, executors, rows: rows.used, sse, iterations, start, read: load - start, fit, step, seconds: elapsed() };
}

export async function run(file = generated('world', 1e7, 'csv')) {
  const python = ensurePython('test/spark/requirements.txt');
  const loopback = { SPARK_LOCAL_IP: '127.0.0.1', AWS_EC2_METADATA_DISABLED: 'true' };
  Object.assign(process.env, { PYSPARK_PYTHON: python, ...loopback });
  delete process.env.SPARK_HOME;
  /** @type {Awaited<ReturnType<typeof ours>>[]} */
  const runs = [];
  for (const k of TARGETS.keys()) runs.push(await ours(file, k, 2));
  const { version, fits } = await mllib(python, file);
  runs.push(await ours(file, runs[1].k, 1));

  printTable(
    `Spark ${version}, two executors, ${runs[0].rows.toLocaleString('en')} positions from CSV, whole job`,
    ['k', 'MLlib seconds', 'geocluster seconds', 'Iterations', 'Speed', 'Cost', 'Target'],
    fits.map((peer, at) => {
      const { k, seconds, iterations, sse } = runs[at];
      const [speed, least] = [peer.seconds / seconds, Number(TARGETS.get(k))];
      const target = verdict(`${times(least)} at no higher cost`, speed >= least && sse <= peer.sse);
      const both = `${peer.iterations} and ${iterations}`;
      return [k, figure(peer.seconds), figure(seconds), both, times(speed), times(sse / peer.sse), target];
    }),
  );
  printTable(
    'geocluster on Spark, in seconds',
    ['k', 'Executors', 'Start', 'Read', 'Fit', 'Whole job', 'One step', 'Million rows read a second'],
    runs.map(({ k, executors, start, read, fit, seconds, step, rows }) => [
      k,
      executors,
      ...[start, read, fit, seconds, step].map((value) => (value === undefined ? '' : figure(value))),
      figure(rows / read / 1e6),
    ]),
  );
}

await whenRunDirectly(import.meta.url, ([file]) => run(file && resolve(file)));

// Real Spark. A JVM is slow to start, so the jobs share one driver and its two executor processes.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { kmeans, predict, sweep } from '../../src/index.js';
import { SparkSession } from '../../src/spark/session.js';
import { geocluster, RUN_JS } from '../support/cli.js';
import { testContext } from '../support/context.js';
import { seededRandom } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { describeWithSpark, outcomeOf, PYTHON } from './environment.js';

const { folder, path, write } = scratch();
const random = seededRandom(4);
const SETTINGS = ['spark.ui.enabled=false', `spark.local.dir=${path('disks')}`];
const ENVIRONMENT = {
  PYSPARK_PYTHON: PYTHON,
  SPARK_HOME: '',
  SPARK_LOCAL_IP: '127.0.0.1',
  AWS_ACCESS_KEY_ID: 'testing',
  AWS_SECRET_ACCESS_KEY: 'testing',
  // The optimising compiler would take more time than it saves.
  JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC',
};

const HEADER = '#ZTIME,LON,LAT,NOTE,SEVPROB,PROB,MAXSIZE\n';
const NOTES = ['07009', '=1+1', '"two\r\nlines, ""quoted"""', '"lone\rreturn"', ' é ', '', '-5', '#1'];
function hailRow(_, row) {
  const [lon, lat] = [-120 + 20 * (row % 3) + 15 * random(), 30 + 15 * random()].map((value) => value.toFixed(5));
  const cells = [`2016010${1 + (row % 9)}120000`, lon, row % 500 === 499 ? 'NA' : lat, NOTES[row % 101] ?? 'KMHX'];
  return `${cells},${row % 7 ? row % 100 : -999},${row % 90},.5\n`;
}
const rows = Array.from({ length: 6000 }, hailRow);
const text = `# NOAA\n${HEADER}${rows.join('')}`;
const hail = write('hail.csv', text);
const init = write('init.csv', 'lat,lon\n31,-119\n44,-100\n31,-70\n');

/** The processes of one job, which has a process group of its own. */
function processesOf(group) {
  const listed = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,pgid=,stat=,args='], { encoding: 'utf8' }).split('\n');
  return listed
    .map((line) => line.trim().split(/\s+/))
    .filter(([, pgid, state]) => Number(pgid) === group && !state.startsWith('Z'))
    .map(([pid, , , ...args]) => ({ pid: Number(pid), args }));
}

const python = (script, ...args) => execFileSync(PYTHON, ['-c', script, ...args], { encoding: 'utf8' });

describeWithSpark('Spark', () => {
  describe('with two executors', () => {
    let session = null;
    let onCall = () => {};
    const executors = () => processesOf(session.child.pid).filter(({ args }) => args.includes('--executor-id'));

    beforeAll(async () => {
      for (const [name, value] of Object.entries(ENVIRONMENT)) vi.stubEnv(name, value);
      const sparkConf = [
        ...SETTINGS,
        ...['spark.cores.max=2', 'spark.executor.memory=600m', 'spark.locality.wait.process=1s'],
        ...['spark.sql.files.maxPartitionBytes=50000', 'spark.sql.files.openCostInBytes=1000'],
        ...['spark.geocluster.treeMergeAbove=5', 'spark.sql.adaptive.enabled=false', 'spark.sql.shuffle.partitions=3'],
      ];
      session = await SparkSession.start({ master: 'local-cluster[2,1,1024]', sparkConf }, testContext());
      async function call(method, ...rest) {
        await onCall(method);
        return session.call(method, ...rest);
      }
      vi.spyOn(SparkSession, 'start').mockResolvedValue({ call, close() {} });
    }, 300_000);

    afterAll(async () => {
      if (!session) return;
      // The workers of a local cluster leave each job's logs in Spark's own folder.
      const [{ args }] = executors();
      const home = python('import pyspark; print(pyspark.__path__[0], end="")');
      await session.close();
      rmSync(join(home, 'work', args[args.indexOf('--app-id') + 1]), { recursive: true });
      expect(processesOf(session.child.pid)).toEqual([]);
    });

    async function agreed(job, onSpark = job) {
      const local = await outcomeOf(job);
      expect(local.result.error).toBeUndefined();
      expect(await outcomeOf((more) => onSpark({ ...more, engine: 'spark' }))).toEqual(local);
      return local.result;
    }

    test('a fit from given centres has the same bits from many partitions and from one', async () => {
      const options = { init, maxIter: 3, where: 'day(ZTIME) > 1', weight: 'MAXSIZE * PROB', bbox: '-118,31,-60,50' };
      const { rows: counts } = await agreed((more) => kmeans(hail, { ...options, ...more }));
      expect(Math.min(counts.filtered, counts.rejected)).toBeGreaterThan(5);
      expect(executors()).toHaveLength(2);
      const packed = write('hail.csv.gz', gzipSync(text));
      await agreed((more) => kmeans(packed, { ...options, ...more }));
    }, 300_000);

    test('part files of any name are labelled in input order, with their text as it was', async () => {
      const parts = path('year=2016 [a]%20#');
      mkdirSync(parts);
      write('year=2016 [a]%20#/part-1.csv', `\ufeff${HEADER}${rows.slice(0, 200).join('')}`);
      write('year=2016 [a]%20#/part-2 {x}.csv.gz', gzipSync(HEADER + rows.slice(200, 600).join('')));
      write('year=2016 [a]%20#/part-10.csv', HEADER + rows.slice(600, 2000).join(''));
      write('year=2016 [a]%20#/_SUCCESS', '');
      const model = await kmeans(hail, { init });
      await agreed(
        (more) => predict(model, parts, { labels: path('local.csv'), ...more }),
        (more) => predict(model, parts, { labels: path('labels'), ...more }),
      );
      const read = (file) =>
        parse(readFileSync(file), { columns: true }).map((row) => ({
          ...row,
          cluster_distance: +row.cluster_distance,
        }));
      const written = readdirSync(path('labels')).filter((name) => name.startsWith('part-'));
      expect(written.length).toBeGreaterThan(1);
      expect(written.sort().flatMap((name) => read(join(path('labels'), name)))).toEqual(read(path('local.csv')));
    }, 300_000);

    test('folders named key=value give columns, and times before 1900 are read', async () => {
      python(
        `import datetime, sys, numpy as np, pyarrow as pa, pyarrow.parquet as pq
r = np.random.default_rng(2); n = 300
pq.write_to_dataset(pa.table({
  "lat": r.uniform(30, 45, n), "lon": r.uniform(-120, -70, n), "_day": r.integers(1, 4, n),
  "town": r.choice(["Den Haag", "07009"], n),
  "founded": [datetime.datetime(int(year), 1, 1) for year in r.integers(1500, 2000, n)],
}), sys.argv[1], partition_cols=["_day", "town"])`,
        path('hive'),
      );
      const options = { init, maxIter: 2, where: "_day > 1 and town = 'Den Haag' and year(founded) < 1900" };
      const { rows: counts } = await agreed((more) => kmeans(path('hive'), { ...options, ...more }));
      expect(counts.read).toBe(300);
      expect(Math.min(counts.used, counts.filtered)).toBeGreaterThan(50);
    }, 300_000);

    test('Parquet at an address is swept by its columns, and labelled with its types', async () => {
      const parquet = path('typed.parquet');
      python(
        `import decimal, struct, sys, numpy as np, pyarrow as pa, pyarrow.parquet as pq
r = np.random.default_rng(1); n = 3000
pq.write_table(pa.table({
  "a.b \`c\`": pa.array(r.integers(0, 99, n), pa.int16(), mask=r.random(n) < 0.02),
  "inner": [{"x": float(x)} for x in r.normal(size=n)],
  "price": [decimal.Decimal(int(x)) / 100 for x in r.integers(0, 9999, n)],
  "text": r.choice(["1.5", "07", "n/a", "(3)", "two"], n, p=[0.5, 0.3, 0.1, 0.05, 0.05]),
  "at": pa.array(1451606400 * 10**9 + r.integers(0, 10**16, n), pa.timestamp("ns")),
  "geometry": [struct.pack("<BIdd", 1, 1, *p) if p[0] > -80 else None for p in r.uniform(-90, 90, (n, 2))],
}), sys.argv[1], row_group_size=1000)`,
        parquet,
      );
      const columns = ['a.b `c`', 'inner.x', 'price', 'text'];
      const options = { k: '2,3', maxIter: 1, columns, scale: 'minmax', where: 'month(at) < 4', keep: 'price,at' };
      const local = await outcomeOf((more) => sweep(parquet, { ...options, ...more }));
      const labels = path('labels.parquet');
      const onSpark = await outcomeOf((more) =>
        sweep(`file://${parquet}`, { ...options, ...more, labels, engine: 'spark' }),
      );
      expect(onSpark.result).toEqual(local.result);
      const script =
        'import sys, pyarrow.parquet as pq; t = pq.read_table(sys.argv[1]); print(len(t), *t.schema.types)';
      expect(python(script, labels)).toMatch(
        new RegExp(`^${local.result.runs[0].rows.used} int64 decimal128\\(4, 2\\) timestamp\\[us.*\\] int32 double`),
      );
      const model = await kmeans(parquet, { k: 2 });
      expect((await agreed((more) => predict(model, parquet, more))).rows.rejected).toBeGreaterThan(0);
    }, 300_000);

    test('a cut gzip file and a missing address are errors that name them', async () => {
      const long = gzipSync(HEADER + Array.from({ length: 12_000 }, hailRow).join(''));
      const cut = write('cut.csv.gz', long.subarray(0, -2000));
      await expect(kmeans(cut, { k: 2, engine: 'spark' })).rejects.toThrow(/^[^\n]*cut\.csv\.gz[^\n]*$/);
      await expect(kmeans(`file://${folder}/absent*`, { k: 2, engine: 'spark' })).rejects.toThrow('finds no file');
    }, 300_000);

    test('partitions that are not where their tasks run are read again', async () => {
      const removed = [];
      onCall = (method) => {
        if (method !== 'number') return;
        const names = readdirSync(path('disks'), { recursive: true }).filter((name) => name.endsWith('manifest.json'));
        removed.push(...names.map((name) => rmSync(join(path('disks'), name, '..'), { recursive: true })));
      };
      const small = write('small.csv', HEADER + rows.slice(102, 200).join(''));
      await agreed((more) => kmeans(small, { init, maxIter: 1, ...more }));
      expect(removed.length).toBeGreaterThan(0);
    }, 300_000);

    test('an executor that is killed in mid-run changes nothing', async () => {
      const [victim] = executors();
      let asked = 0;
      onCall = (method) => {
        if (method === 'run_pass' && ++asked === 6) setTimeout(() => process.kill(victim.pid, 'SIGKILL'), 20);
      };
      const plain = write(
        'plain.csv',
        HEADER +
          rows
            .filter((row) => row.includes('KMHX'))
            .slice(0, 3500)
            .join(''),
      );
      await agreed((more) => kmeans(plain, { k: 20, init: 'random', maxIter: 4, tol: 0, ...more }));
      expect(asked).toBeGreaterThan(8);
      expect(executors().map(({ pid }) => pid)).not.toContain(victim.pid);
    }, 300_000);
  });

  describe('from the command line', () => {
    const args = [
      'kmeans',
      hail,
      '-k',
      '40',
      '--tol',
      '0',
      '--preset',
      'hail',
      '--engine',
      'spark',
      '--master',
      'local',
    ];
    args.push(...SETTINGS.flatMap((setting) => ['--spark-conf', setting]));

    test('Ctrl-C ends the job and all of its processes', async () => {
      const log = path('spark.log');
      const env = { ...process.env, ...ENVIRONMENT, GEOCLUSTER_SPARK_LOG: log };
      const command = spawn(process.execPath, [RUN_JS, ...args, '--spark-conf', 'spark.log.level=INFO'], { env });
      const ended = once(command, 'exit');
      const running = () => existsSync(log) && readFileSync(log, 'utf8').includes('Starting task');
      while (!running() && command.exitCode === null) await sleep(100);
      const group = Number(execFileSync('pgrep', ['-P', String(command.pid)]));
      expect(processesOf(group).length).toBeGreaterThan(1);
      command.kill('SIGINT');
      expect((await ended)[0]).toBe(130);
      expect(processesOf(group)).toEqual([]);
      expect(readFileSync(log, 'utf8')).toContain('Successfully stopped SparkContext');
    }, 300_000);

    test('a Python with no pyarrow is one sentence', () => {
      mkdirSync(path('bare'));
      write('bare/sitecustomize.py', 'import sys; sys.modules["pyarrow"] = None');
      const { status, stderr } = geocluster(args, { env: { ...ENVIRONMENT, PYTHONPATH: path('bare') } });
      expect([status, stderr]).toEqual([1, expect.stringMatching(/^Error: Spark's Python lacks pyarrow\.[^\n]*\n$/)]);
    });
  });
});

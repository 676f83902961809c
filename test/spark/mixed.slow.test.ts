// Attributes, lists and the cosine distance on real Spark, against the local engine.
import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { kmeans, predict } from '../../src/index.js';
import { SparkSession } from '../../src/spark/session.js';
import { asCsv, storms } from '../support/mixed.js';
import { scratch } from '../support/scratch.js';
import { describeWithSpark, outcomeOf, PYTHON } from './environment.js';

const { path, write } = scratch();
const rows = storms(2000).map((row, at) => ({
  ...row,
  size: at % 400 === 99 ? 'NA' : row.size,
  e: { 50: '', 60: '"[1, 2]"', 70: '"[0, 0, 0]"', 80: '"[1, null, 2]"' }[at] ?? `"[${[row.drift, row.size, row.w]}]"`,
}));
const file = write('storms.csv', asCsv(rows));
const SPARK = { engine: 'spark', master: 'local[2]', sparkConf: ['spark.ui.enabled=false'] };

describeWithSpark('Spark', () => {
  let session = null;
  beforeAll(() => {
    const settings = {
      PYSPARK_PYTHON: PYTHON,
      SPARK_HOME: '',
      SPARK_LOCAL_IP: '127.0.0.1',
      AWS_EC2_METADATA_DISABLED: 'true',
    };
    for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
    // A JVM is slow to start, so the jobs share one.
    const start = SparkSession.start.bind(SparkSession);
    vi.spyOn(SparkSession, 'start').mockImplementation(async (...args) => {
      session ??= await start(...args);
      return { call: session.call.bind(session), close() {} };
    });
  });
  afterAll(() => session?.close());

  async function agreed(job) {
    const local = await outcomeOf(job);
    expect(await outcomeOf((more) => job({ ...more, ...SPARK }))).toEqual(local);
    return local.result;
  }

  test('clusters a position with attributes, and labels by that model', async () => {
    const model = await agreed((more) =>
      kmeans(file, { k: 3, with: 'size,wind', geoWeight: 0.7, weight: 'w', maxIter: 2, ...more }),
    );
    expect(model.rows.rejected).toBe(5);
    await predict(model, file, { ...SPARK, labels: path('labels.parquet') });
    const script =
      'import sys, numpy, pyarrow.parquet as pq; print(*numpy.bincount(pq.read_table(sys.argv[1])["cluster"]))';
    const sizes = execFileSync(PYTHON, ['-c', script, path('labels.parquet')], { encoding: 'utf8' });
    expect(sizes.trim()).toBe(model.clusters.map(({ size }) => size).join(' '));
  }, 400_000);

  test('clusters lists by cosine, from text and from Parquet', async () => {
    const script = `import json, sys, pyarrow as pa, pyarrow.csv, pyarrow.parquet as pq
lists = [json.loads(cell or "null") for cell in pa.csv.read_csv(sys.argv[1])["e"].to_pylist()]
pq.write_table(pa.table({"e": pa.array(lists, pa.list_(pa.float32()))}), sys.argv[2])`;
    execFileSync(PYTHON, ['-c', script, file, path('lists.parquet')]);
    for (const input of [file, path('lists.parquet')]) {
      const { rows } = await agreed((more) =>
        kmeans(input, { k: 3, columns: 'e', distance: 'cosine', maxIter: 1, ...more }),
      );
      expect(rows.rejected).toBe(4);
    }
  }, 400_000);
});

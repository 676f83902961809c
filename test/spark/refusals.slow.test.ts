// What is said before any JVM starts, and what is made of one that fails. A script stands in for spark-submit.
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { kmeans, predict } from '../../src/index.js';
import { explainFailure } from '../../src/spark/failures.js';
import { checkTable } from '../../src/spark/refusals.js';
import { submitCommand } from '../../src/spark/submit.js';
import { scratch } from '../support/scratch.js';

const { path, write } = scratch();
const TEXT = 'lat,lon,zip\n1.5,2.5,07009\n3.5,4.5,08701\n5.5,6.5,10001\n';
const input = write('points.csv', TEXT);
const onSpark = (options, given = input) => kmeans(given, { k: 2, engine: 'spark', master: 'local', ...options });

mkdirSync(path('home/bin'), { recursive: true });
const script = `#!/bin/sh\nprintf '%s\\n' "$@" > '${path('arguments')}'\necho 'Exception in thread "main" a.b.OddException: no luck.' >&2\n`;
for (const name of ['spark-submit', 'java']) chmodSync(write(`home/bin/${name}`, script), 0o755);

beforeEach(() => {
  vi.stubEnv('SPARK_HOME', path('home'));
  vi.stubEnv('JAVA_HOME', path('home'));
  rmSync(path('arguments'), { force: true });
});
afterEach(() => vi.unstubAllEnvs());

describe('before the job starts', () => {
  afterEach(() => expect(existsSync(path('arguments'))).toBe(false));

  test.each([
    [{ by: 'zip' }, '--by does not run on Spark'],
    [{ subclusters: 2 }, '--subclusters does not run on Spark'],
    [{ sample: 2 }, '--sample does not run on Spark'],
    [{ split: path('split') }, '--split does not run on Spark'],
    [{ rejects: path('rejects.csv') }, '--rejects does not run on Spark'],
    [{ labels: true }, 'a folder of part files'],
    [{ labels: '-' }, 'a folder of part files'],
    [{ labels: path('labels.geojson') }, 'a folder of part files'],
    [{ labels: path('home') }, 'needs a new or empty folder'],
    [{ labels: input }, 'it is a file'],
    [{ zip: 'zip' }, 'has ZIP codes for positions'],
    [{ where: 'lot > 1' }, 'lot'],
    [{ master: '--jars=x' }, 'is not a Spark master'],
    [{ master: 'spark://host' }, 'needs a host and a port'],
    [{ sparkConf: 'executor.memory=4g' }, 'does not start with spark.'],
    [{ sparkConf: 'spark.submit.deployMode=cluster' }, 'only client mode'],
  ])('%j is refused', (options, message) => expect(onSpark(options)).rejects.toThrow(message));

  test.each([
    ['-', 'not standard input'],
    [{ lat: [1, 2], lon: [3, 4] }, 'rows in memory'],
    [write('rows.json', '[{"lat":1,"lon":2}]'), 'is json'],
    [write('wide.csv', Buffer.from(`\ufeff${TEXT}`, 'utf16le')), 'utf-16le'],
    [write('packed.csv', gzipSync(TEXT)), 'is gzip, and Spark goes by the name'],
    [write('plain.csv.gz', TEXT), 'is plain text, and Spark goes by the name'],
  ])('the input %j is refused', (given, message) => expect(onSpark({}, given)).rejects.toThrow(message));

  test('many positions in degrees and minutes are refused', async () => {
    const rows = Array.from({ length: 300_000 }, (_, row) => `${row % 89}°${row % 59}'N,1.5\n`);
    await expect(onSpark({}, write('minutes.csv', `lat,lon\n${rows.join('')}`))).rejects.toThrow('values written like');
  });

  test('a step of a plan that the executors do not know is refused', () => {
    const table = { name: 'a.csv', fields: [], reader: { preview: [] }, plain: {} };
    const check = (plan) => () => checkTable({ table, plan: { requests: [], ...plan } }, 1);
    expect(check({})).not.toThrow();
    expect(check({ newStep: 1 })).toThrow('needs "newStep", which does not run on Spark');
    expect(check({ position: { values: [], newSource: 1 } })).toThrow('needs "newSource"');
    expect(check({ requests: [{ field: 0, as: 'newReading' }] })).toThrow('needs "newReading"');
  });

  test('a model with subclusters is refused', async () => {
    const model = await kmeans(input, { k: 1, subclusters: 2 });
    await expect(predict(model, input, { engine: 'spark' })).rejects.toThrow('subclusters does not run on Spark');
  });

  test('missing Spark and missing Java are each named', async () => {
    for (const name of ['PATH', 'PYSPARK_PYTHON', 'JAVA_HOME']) vi.stubEnv(name, '');
    await expect(onSpark()).rejects.toThrow('Java was not found');
    vi.stubEnv('SPARK_HOME', '');
    await expect(onSpark()).rejects.toThrow('Spark was not found');
  });

  test('a master that is not listening is named', async () => {
    const server = createServer();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const master = `spark://127.0.0.1:${server.address().port}`;
    server.close();
    await expect(onSpark({ master })).rejects.toThrow(
      `Cannot reach the Spark master ${master} (the connection was refused)`,
    );
  });
});

test('a setting reaches spark-submit as one argument, and a failure comes back as one sentence', async () => {
  const setting = `spark.app.name=a b; $(touch ${path('ran')}) 'c'`;
  await expect(onSpark({ sparkConf: setting })).rejects.toThrow(/^Spark failed: no luck\. [^\n]+$/);
  expect(readFileSync(path('arguments'), 'utf8').split('\n')).toContain(setting);
  expect(existsSync(path('ran'))).toBe(false);
});

test("Java's optimising compiler is off only in a driver that runs no tasks, and the user's options win", () => {
  const optionsFor = (master) =>
    submitCommand({ master }, { ...process.env, SPARK_SUBMIT_OPTS: '-Da=b' }).env.SPARK_SUBMIT_OPTS;
  expect(['local[*]', undefined, 'yarn'].map(optionsFor)).toEqual(['-Da=b', '-Da=b', '-XX:TieredStopAtLevel=1 -Da=b']);
});

test('the innermost cause of a trace is the one that is told', () => {
  const trace = [
    'py4j.protocol.Py4JJavaError: An error occurred while calling o1.save.',
    ': org.apache.spark.SparkException: Job aborted.',
    '\tat org.apache.spark.A.b(A.scala:1)',
    'Caused by: java.io.IOException: Mkdirs failed to create file:/a',
    '\t... 9 more',
  ];
  expect(explainFailure(trace.join('\n'))).toMatch(/^Spark failed: Mkdirs failed to create file:\/a\. /);
  expect(explainFailure(`${trace[1]}\ngeocluster_spark.Refusal: As it is.\n${trace[3]}`)).toBe('As it is.');
});

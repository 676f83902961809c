import { mkdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { Message } from 'apache-arrow/fb/message';
import { MessageHeader } from 'apache-arrow/fb/message-header';
import { Schema } from 'apache-arrow/fb/schema';
import { Builder } from 'flatbuffers';
import { afterEach, expect, test, vi } from 'vitest';
import { loadNativeKernel } from '../../src/engine/native.js';
import { DataError, InterruptedError } from '../../src/errors.js';
import { loadDataset } from '../../src/input/load.js';
import { sharedIds } from '../../src/input/rows/groups.js';
import { Job } from '../../src/parts/job.js';
import { runningWorkers } from '../../src/parts/pool.js';
import { task } from '../../src/read/decode.task.js';
import { openParquet } from '../../src/read/parquet/open.js';
import { fileSource } from '../../src/read/sources/local.js';
import { cellText } from '../../src/table/cells.js';
import { testContext } from '../support/context.js';
import { readInput } from '../support/dataset.js';
import { fixture, fixturePath } from '../support/formats.js';
import { scratch } from '../support/scratch.js';

const { path, write } = scratch();
const kernel = loadNativeKernel();
const forceWorkers = () => vi.stubEnv('GEOCLUSTER_WORKERS', 'always');
afterEach(() => vi.unstubAllEnvs());

/** Long rows, so that a few thousand fill several parts. Every 1,000th has no number. */
const ROWS = Array.from({ length: 9000 }, (_, row) => ({
  lat: row % 1000 === 999 ? 'north' : (row % 80) + 0.5,
  lon: (row % 170) + 0.25,
  kind: `k${row % 3}`,
  note: 'n'.repeat(600),
}));
const csvOf = (rows) => `lat,lon,kind,note\n${rows.map((row) => `${Object.values(row)}\n`).join('')}`;

const INPUTS = {
  CSV: () => [write('rows.csv', csvOf(ROWS)), 'line 1001: .*line 2001: .*line 3001'],
  gzip: () => [write('rows.gz', gzipSync(csvOf(ROWS))), 'line 1001: .*line 2001: .*line 3001'],
  'JSON Lines': () => [
    write('rows.jsonl', ROWS.map((row) => JSON.stringify(row)).join('\n')),
    'line 1000: .*line 3000',
  ],
  'a JSON array': () => [write('rows.json', JSON.stringify(ROWS)), 'row 1000: .*row 3000'],
  'partition folders': () => {
    for (const part of [0, 1, 2]) {
      mkdirSync(path(`parts/kind=k${part}`), { recursive: true });
      const text = csvOf(ROWS.slice(3000 * part, 3000 * part + 3000)).replace('kind', 'other');
      write(`parts/kind=k${part}/rows.csv`, text);
    }
    return [path('parts'), 'k0.rows.csv line 1001'];
  },
};

async function loaded(input, threads) {
  const context = testContext({ threads });
  const dataset = await loadDataset(input, { where: 'lon < 169' }, { by: 'kind' }, kernel, context);
  const batches = dataset.batches.map((batch) => batch.load());
  await dataset.close();
  const [lats, used, groups] = [batches.map(({ values }) => values[0]), batches.map((one) => one.used), dataset.groups];
  return {
    rows: dataset.rows,
    keys: groups.keys,
    cells: [lats, used, groups.indexes.map(sharedIds)].join(),
    said: context.warnings,
  };
}

test.each(Object.keys(INPUTS))('%s gives the same rows, groups and places on one thread and on three', async (name) => {
  const [input, places] = INPUTS[name]();
  const alone = await loaded(input, 1);
  expect(alone.rows).toEqual({ read: 9000, used: 8939, filtered: 52, rejected: 9 });
  expect(alone.keys).toEqual(['k0', 'k1', 'k2']);
  expect(alone.said.join()).toMatch(new RegExp(`9 rows: unreadable lat .*${places}`));
  forceWorkers();
  expect(await loaded(input, 3)).toEqual(alone);
  expect(runningWorkers()).toBeGreaterThan(1);
});

test('a long row group gives every cell, when its windows go to workers in any order', async () => {
  const context = testContext({ threads: 3 });
  const source = fileSource('in', fixturePath('long-group.parquet'), fixture('long-group.parquet').length, context);
  const reader = await openParquet(source, {}, kernel, context);
  const requests = [0, 1].map((field) => ({ field, as: 'number' })).concat({ field: 2, as: 'text' });
  const division = await reader.read.divide(requests);
  forceWorkers();
  const job = new Job(task, { decoder: division.decoder, requests: 3 }, { ...division, kernel, context });
  const parts = [...division.parts()].reverse();
  const results = await Promise.all(parts.map((part) => job.run(part)));
  await Promise.all([job.close(), reader.close()]);
  let [count, wrong] = [0, 0];
  for (const { outcome, rows } of results) {
    const [plain, whole, word] = rows.columns;
    for (let at = 0, row = outcome.before; at < rows.length; at++, row++, count++) {
      wrong += !Object.is(plain.values[at], row % 7 === 0 ? Number.NaN : (row % 96) + 0.5);
      wrong += !Object.is(whole.values[at], row % 5 === 0 ? Number.NaN : (row % 48) - 2 ** 40);
      if (row % 11 === 0) wrong += cellText(word, at) !== (row % 3 === 0 ? null : 'x'.repeat(row % 20));
    }
  }
  expect([parts.length > 1, count, wrong]).toEqual([true, 700_001, 0]);
});

test("a worker's own failure is one sentence, and an interrupt fails the parts that wait", async () => {
  forceWorkers();
  const stop = new AbortController();
  const context = testContext({ signal: stop.signal });
  const job = new Job(task, { decoder: { format: 'none' } }, { kernel, context, seconds: 1, partBytes: 1 });
  const failure = await job.run({}).catch((error) => error);
  expect(failure).toBeInstanceOf(DataError);
  expect(failure.message).toMatch(/^A worker thread failed \(.*\)\. Try again with fewer --threads\.$/);
  const waiting = Array.from({ length: 20 }, () => job.run({}));
  stop.abort();
  for (const { reason } of await Promise.allSettled(waiting)) expect(reason).toBeInstanceOf(InterruptedError);
  await job.close();
});

test.each(['\n', '\r\n', ' \n', ',\n'])(
  'millions of blank lines %j keep the numbers of the lines after them',
  async (line) => {
    const text = `lat,lon\n${'1.5,2.5\n'.repeat(3)}${line.repeat(3e6)} 3.5,4.5\n95,1\n`;
    const { rows, warnings } = await readInput(write('blank.csv', text));
    expect(rows).toMatchObject({ read: 5, used: 4 });
    expect(warnings).toContain('line 3000006');
  },
);

test.each(['encrypted-footer.parquet', 'encrypted-column.parquet'])('%s is called encrypted', async (name) => {
  await expect(readInput(fixturePath(name))).rejects.toThrow(
    'Parquet file is encrypted, which geocluster does not read',
  );
});

test('a header that starts as an encrypted Parquet file does is text', async () => {
  expect((await readInput(write('parents.csv', 'PARENT,lat,lon\n1,1.5,2.5\n'))).rows.used).toBe(1);
});

test('big-endian Arrow is called that', async () => {
  const builder = new Builder();
  Schema.startSchema(builder);
  Schema.addEndianness(builder, 1);
  builder.finish(Message.createMessage(builder, 4, MessageHeader.Schema, Schema.endSchema(builder), 0n, 0));
  const message = Buffer.concat([builder.asUint8Array()], 8 * Math.ceil(builder.asUint8Array().length / 8));
  const mark = (length) => Buffer.from(Int32Array.of(-1, length).buffer);
  const input = write('big.arrows', Buffer.concat([mark(message.length), message, mark(0)]));
  await expect(readInput(input)).rejects.toThrow('Arrow file is big-endian, which geocluster does not read');
});

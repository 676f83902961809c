import { truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadNativeKernel } from '../../../src/engine/native.js';
import { InterruptedError } from '../../../src/errors.js';
import { MAX_COLUMNS, MAX_RECORD_BYTES } from '../../../src/read/delimited/dialect.js';
import { openDelimited } from '../../../src/read/delimited/open.js';
import { testContext } from '../../support/context.js';
import { scratch } from '../../support/scratch.js';
import { pathSource, readTable, streamSource } from './support.js';

const { write } = scratch();
const ROWS = `x,note\n${'1,a\n'.repeat(20)}`;
const requests = [{ field: 0, as: 'number' }];

describe.each([
  ['a file', (text) => pathSource(write('in.csv', text))],
  ['a stream', streamSource],
])('in %s', (_, sourceOf) => {
  test('a line may reach the limit, and not pass it', async () => {
    const withLine = (length) => sourceOf(`${ROWS}2,${'b'.repeat(length - 2)}\n3,c\n`);
    expect((await readTable(withLine(MAX_RECORD_BYTES), { requests })).rows.slice(-2)).toEqual([[2], [3]]);
    await expect(readTable(withLine(MAX_RECORD_BYTES + 1), { requests })).rejects.toThrow(/line 22: .*limit of 16 MiB/);
  });

  test('an unclosed quote is an error that gives its line', async () => {
    await expect(readTable(sourceOf(`${ROWS}2,"b\n3,c\n`))).rejects.toThrow(
      /line 22: an unclosed quote runs to the end/,
    );
    await expect(readTable(sourceOf(`${ROWS}2,"b\n3,c\n4,"d"\n`))).rejects.toThrow(
      /line 22: an unclosed quote runs into/,
    );
    const endless = sourceOf(`${ROWS}2,"b\n${`3,${'c'.repeat(1021)}\n`.repeat(24_000)}`);
    await expect(readTable(endless, { requests })).rejects.toThrow(/line 22: an unclosed quote runs past the limit/);
  });

  test('worker threads give the rows of one thread, in order', async () => {
    const count = 250_000;
    const row = (index) => `${index},"${'p'.repeat(190)}${index % 3 ? '' : '\n7,""'}"\n`;
    const source = sourceOf(`x,note\n${Array.from({ length: count }, (_, index) => row(index)).join('')}`);
    const reader = await openDelimited(source, {}, loadNativeKernel(), testContext({ threads: 3 }), 1 << 16);
    let [next, wrong, line] = [0, 0, 0];
    for await (const batch of reader.read([...requests, { field: 1, as: 'text' }])) {
      const { offsets } = batch.column(1);
      for (const [at, value] of batch.column(0).values.entries()) {
        if (value !== next++ || offsets[at + 1] - offsets[at] !== (value % 3 ? 190 : 194)) wrong++;
      }
      line = batch.locate(batch.length - 1);
    }
    expect([next, wrong, line]).toEqual([count, 0, count + 1 + Math.floor(count / 3)]);
  });
});

test('columns may reach the limit, and not pass it', async () => {
  const wide = (width) =>
    `${Array.from({ length: width }, (_, column) => `c${column}`)}\n${new Array(width).fill(1)}\n`;
  expect((await readTable(wide(MAX_COLUMNS), { as: 'own' })).rows[0].length).toBe(MAX_COLUMNS);
  await expect(readTable(wide(MAX_COLUMNS + 1))).rejects.toThrow(/limit of 16,384 columns/);
});

test('a text with no line end is refused from its start alone', async () => {
  const source = { name: 'in.csv', head: async (length) => Buffer.alloc(length, 'a') };
  await expect(readTable(source)).rejects.toThrow(/line 1: .*limit of 16 MiB/);
});

test('short rows under a wide header do not fill the memory', async () => {
  const rows = `${new Array(4000).fill(1)}\n`.repeat(20);
  await expect(readTable(`${rows}${'1\n'.repeat(500_000)}`)).rejects.toThrow(/far fewer fields/);
});

test('empty and binary files are named as such', async () => {
  await expect(readTable('\ufeff\n \n')).rejects.toThrow(/is empty/);
  await expect(readTable(Array.from({ length: 4000 }, (_, at) => (at * 7) % 256))).rejects.toThrow(/is not text/);
});

test('a file that shrinks is an error, not fewer rows', async () => {
  const path = write('shrinks.csv', ROWS);
  const source = pathSource(path);
  const reader = await openDelimited(source, {}, loadNativeKernel(), testContext());
  truncateSync(path, 15);
  await expect(reader.read(requests)[Symbol.asyncIterator]().next()).rejects.toThrow(/got shorter/);
});

test('the signal stops a read between segments', async () => {
  const stop = new AbortController();
  const reader = await openDelimited(
    streamSource(ROWS),
    {},
    loadNativeKernel(),
    testContext({ signal: stop.signal }),
    16,
  );
  const batches = reader.read(requests)[Symbol.asyncIterator]();
  await batches.next();
  stop.abort();
  await expect(batches.next()).rejects.toThrow(InterruptedError);
});

import { describe, expect, test } from 'vitest';
import { DataError } from '../../../src/errors.js';
import { kmeans } from '../../../src/index.js';
import { openParquet } from '../../../src/read/parquet/open.js';
import { cellsOf, fixture, fixturePath, mutations, openBytes } from '../../support/formats.js';
import { scratch } from '../../support/scratch.js';

const { write } = scratch();
const ODD = { 3: null, 5: [], 8: [1, null, 3], 13: new Array(40).fill(7) };
const ROWS = Array.from({ length: 300 }, (_, row) => (row in ODD ? ODD[row] : [row, row % 4, -row]));

describe.each(['lists-v1.parquet', 'lists-v2.parquet'])('%s', (name) => {
  const path = fixturePath(name);

  test.each(['single', 'double', 'short'])('gives the text and the elements of its %s lists', async (columns) => {
    const reader = await openBytes(openParquet, fixture(name), { path });
    expect(await cellsOf(reader, columns, 'own')).toEqual(ROWS.map((list) => list && JSON.stringify(list)));
    await reader.close();
    const messages = [];
    const options = { columns, k: 3, labels: true };
    const { clusters, labels } = await kmeans(path, { ...options, onMessage: ({ text }) => messages.push(text) });
    const text = write('lists.jsonl', ROWS.map((list, id) => JSON.stringify({ id, [columns]: list })).join('\n'));
    expect(await kmeans(text, options)).toMatchObject({ clusters, labels, rows: { used: 296, rejected: 4 } });
    for (const reason of [`missing ${columns}`, 'missing element', 'not a list of 3'])
      expect(messages.join()).toContain(reason);
  });

  test('finds the length of lists that begin late, and takes floats as they are stored', async () => {
    const { clusters, rows } = await kmeans(path, { columns: 'late', k: 1, where: 'late is not null' });
    expect([clusters[0].center, rows.used]).toEqual([[Math.fround(0.1), 24.5], 50]);
  });

  test('with changed bytes gives a sentence or all its rows', async () => {
    let refused = 0;
    for (const bytes of mutations(fixture(name), 25, 1)) {
      try {
        expect(
          (await kmeans(write('changed.parquet', bytes), { columns: 'single,double,short', k: 1, threads: 1 })).rows
            .read,
        ).toBe(300);
      } catch (error) {
        if (!(error instanceof DataError || error.code === 'USAGE')) throw error;
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(0);
  });
});

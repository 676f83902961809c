import { closeSync, openSync, statSync, writeSync } from 'node:fs';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { loadKernel } from '../../../src/engine/load.js';
import { openArrow } from '../../../src/read/arrow/open.js';
import { arrowFiles } from '../../../src/write/arrow-file.js';
import { PartFile } from '../../../src/write/part-file.js';
import { testContext } from '../../support/context.js';
import { cellsOf, openBytes } from '../../support/formats.js';
import { scratch } from '../../support/scratch.js';

const { path } = scratch();

test('doubles are views of the file, in windows that cover a long batch', async () => {
  const lat = Float64Array.from({ length: 300_000 }, (_, row) => row);
  const bytes = tableToIPC(tableFromArrays({ lat }), 'file');
  const seen = [];
  for await (const batch of (await openBytes(openArrow, bytes)).read([{ field: 0, as: 'latitude' }])) {
    const { values } = batch.column(0);
    expect([batch.mapped, values.buffer === bytes.buffer]).toEqual([true, true]);
    seen.push([batch.locate(0), values[0], values.at(-1)]);
  }
  expect(seen).toEqual([
    [1, 0, 2 ** 18 - 1],
    [2 ** 18 + 1, 2 ** 18, 299_999],
  ]);
});

test('rows that lie beyond 4 GiB are read', async () => {
  // The filler is never written, so the file is a few pages on a disk with sparse files.
  const descriptor = openSync(path('large.arrow'), 'w');
  let position = 0;
  const sink = {
    async write(bytes) {
      if (bytes.length < 1 << 20) writeSync(descriptor, bytes, 0, bytes.length, position);
      position += bytes.length;
    },
  };
  const fields = [
    { name: 'filler', type: 'text' },
    { name: 'lat', type: 'number' },
  ];
  const file = (await arrowFiles(fields))(new PartFile(sink));
  const padded = (values) => Buffer.concat([new Uint8Array(values.buffer)], 64);
  const filler = [padded(Int32Array.of(0, 2 ** 30 - 1)), new Uint8Array(2 ** 30)];
  const facts = { nodes: fields.map(() => [1, 0]), sizes: [0, 8, 2 ** 30 - 1, 0, 8] };
  const lat = [1.5, 2.5, 3.5, 4.5, 5.5];
  for (const value of lat) {
    await file.append([{ size: 2 ** 30 + 128, facts, take: () => [...filler, padded(Float64Array.of(value))] }]);
  }
  await file.finish();
  closeSync(descriptor);
  expect(statSync(path('large.arrow')).size).toBeGreaterThan(5 * 2 ** 30);

  const context = testContext();
  const source = { name: 'large.arrow', localPath: async () => path('large.arrow') };
  const reader = await openArrow(source, {}, await loadKernel('auto', context), context);
  expect(await cellsOf(reader, 'lat', 'latitude')).toEqual(lat);
  await reader.close();
});

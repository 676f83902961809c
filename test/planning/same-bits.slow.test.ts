import { expect, test, vi } from 'vitest';
import { convert, kmeans } from '../../src/index.js';
import { scratch } from '../support/scratch.js';
import { describeWithWasm } from '../support/wasm.js';
import { clumps, csvOf } from './support.js';

const { path, write } = scratch();
const withoutRun = ({ run: _, ...result }) => result;

const CASES = [
  { k: 6, balance: true, load: 'l' },
  { k: 6, minimize: 'distance', sites: 'rows', weight: 'w' },
  { maxRadius: 330, capacity: 9000 },
];
const many = write('many.csv', csvOf(clumps(34_000, 4)));
const planOf = async (source, options) => withoutRun(await kmeans(source, { ...options, labels: true }));

test.each(CASES)('%o gives the same bits from a converted file, on other threads and without SIMD', async (options) => {
  await convert(many, { output: path('many.arrow') });
  const usual = await planOf(many, { ...options, threads: 3 });
  vi.stubEnv('GEOCLUSTER_SIMD', 'scalar');
  const other = await planOf(path('many.arrow'), { ...options, threads: 1 }).finally(() => vi.unstubAllEnvs());
  expect(JSON.stringify(other)).toBe(JSON.stringify(usual));
});

describeWithWasm('WASM', () => {
  test.each(CASES)('%o gives the same bits as the addon', async (options) => {
    const [native, wasm] = [
      await planOf(many, options),
      await planOf(many, { ...options, backend: 'wasm', threads: 2 }),
    ];
    expect(JSON.stringify(wasm)).toBe(JSON.stringify(native));
  });
});

test('loads that outgrow memory come back from their temporary files', async () => {
  const options = { k: 3, balance: true, load: 'l', weight: 'w' };
  const usual = await planOf(many, options);
  vi.stubEnv('GEOCLUSTER_MEMORY_MB', '0.2');
  expect(JSON.stringify(await planOf(many, options).finally(() => vi.unstubAllEnvs()))).toBe(JSON.stringify(usual));
});

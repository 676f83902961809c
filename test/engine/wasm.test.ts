import { readFileSync, truncateSync } from 'node:fs';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { loadNativeKernel } from '../../src/engine/native.js';
import { CHUNK_BYTES, cutIntoChunks, packChunk, rowsIn } from '../../src/engine/wasm/chunks.js';
import { compileModule, Instance } from '../../src/engine/wasm/instance.js';
import { Shards } from '../../src/engine/wasm/shards.js';
import { loadWasmKernel } from '../../src/engine/wasm.js';
import { DataError, InterruptedError } from '../../src/errors.js';
import { fitKmeans } from '../../src/fit/kmeans.js';
import { SURVEY } from '../../src/space/requests.js';
import { openSpace } from '../../src/space/space.js';
import { testContext } from '../support/context.js';
import { seededRandom } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { describeWithWasm } from '../support/wasm.js';

const files = scratch();

/** Batches of these lengths, which take turns at having weights, unused rows and listed source rows. */
function batchesOf(lengths, width) {
  const random = seededRandom(width);
  let next = 1;
  return lengths.map((length, at) => {
    const first = next;
    next += length;
    const columns = {
      values: Array.from({ length: width }, () => Float64Array.from({ length }, () => 160 * random() ** 2 - 80)),
      weights: at % 2 ? Float64Array.from({ length }, () => 3 * random()) : undefined,
      used: at % 3 === 1 ? Uint8Array.from({ length }, () => Number(random() < 0.8)) : undefined,
      sourceRows:
        at % 4 === 2
          ? BigInt64Array.from({ length }, (_, row) => BigInt(next - 1 - row + (row === 9999) * 2 ** 33))
          : first,
    };
    return { length, mapped: at % 5 === 0, load: () => columns };
  });
}

async function fitOn(kernel, batches, width, context, settings = { k: 7, init: 'kmeans++', maxIter: 8 }) {
  const engine = await kernel.openEngine(batches, width, context);
  try {
    const columns = width === 2 ? ['lat', 'lon'] : Array.from({ length: width }, (_, at) => `c${at}`);
    const recipe = { kind: width === 2 ? 'position' : 'columns' };
    return await fitKmeans(await openSpace(engine, kernel, { columns, recipe }, context), settings);
  } finally {
    await engine.close();
  }
}

describe('chunks', () => {
  it.each([
    [1, [1, 0, 140_000, 127, 129]],
    [2, Array(3000).fill(3)],
    [1024, [700, 1, 900]],
  ])('carry every row of %i columns once, and fit their buffer', (width, lengths) => {
    const batches = batchesOf(lengths, width);
    const buffer = new SharedArrayBuffer(CHUNK_BYTES);
    const rowsOf = ({ values, weights, used, sourceRows }) =>
      Array.from(values[width - 1], (value, row) =>
        [value, weights?.[row], used?.[row], sourceRows[row] ?? sourceRows + row].join(),
      );
    const carried = [];
    for (const chunk of cutIntoChunks(batches, width, Number.POSITIVE_INFINITY)) {
      carried.push(packChunk(chunk, buffer).flatMap(rowsOf));
    }
    expect(carried.flat().join()).toBe(batches.flatMap((batch) => rowsOf(batch.load())).join());
  });

  it('load a batch only when its turn comes', () => {
    const batches = batchesOf([1000, 1000], 2).map((batch) => ({ ...batch, load: vi.fn(batch.load) }));
    expect(rowsIn(cutIntoChunks(batches, 2, 512).next().value)).toBe(512);
    expect(batches.map(({ load }) => load.mock.calls.length)).toEqual([1, 0]);
  });
});

describeWithWasm('the WASM kernel', () => {
  let native;
  let wasm;
  beforeAll(async () => {
    [native, wasm] = [loadNativeKernel(), await loadWasmKernel()];
  });
  afterEach(() => vi.restoreAllMocks());

  it.each([2, 5])('fits %i columns to the native bits on any number of workers and instances', async (width) => {
    const batches = batchesOf([40_000, 1, 20_001, 0, 129, 9000], width);
    const expected = await fitOn(native, batches, width, testContext());
    expect(await fitOn(wasm, batches, width, testContext({ threads: 1 }))).toEqual(expected);
    expect(await fitOn(wasm, batches, width, testContext({ threads: 4 }))).toEqual(expected);
    const cramped = await loadWasmKernel(300_000);
    expect(await fitOn(cramped, batches, width, testContext({ threads: 2 }))).toEqual(expected);
  });

  it('opens another instance when one is full', () => {
    const shards = new Shards(compileModule());
    const plan = { simd: 'simd128', width: 2, rows: 3072, rowBytes: 32, instanceBytes: 32 * 1024 };
    for (const chunk of cutIntoChunks(batchesOf([3072], 2), 2, 512)) shards.load(plan, chunk);
    const calls = vi.spyOn(Instance.prototype, 'run');
    shards.partial(SURVEY.encode({ values: true }));
    expect(new Set(calls.mock.contexts).size).toBe(3);
  });

  it('replies as the addon does when there are no rows', async () => {
    const engines = await Promise.all([native, wasm].map((kernel) => kernel.openEngine([], 2, testContext())));
    const [expected, reply] = await Promise.all(
      engines.map((engine) => engine.runPass(SURVEY.encode({ values: true }))),
    );
    await Promise.all(engines.map((engine) => engine.close()));
    expect(reply).toEqual(expected);
  });

  it('orders and screens rows as the addon does', async () => {
    const { values } = batchesOf([50_001], 3)[0].load();
    for (const width of [1, 2, 3]) {
      const [own, expected] = await Promise.all(
        [wasm, native].map((kernel) => kernel.curveOrder(values.slice(0, width))),
      );
      expect(own.join()).toBe(expected.join());
    }
    const [lat, lon] = values;
    [lat[0], lat[16_384], lon[50_000], lat[7], lon[7]] = [Number.NaN, 91, Number.POSITIVE_INFINITY, 0, 0];
    for (const kernel of [native, wasm]) {
      expect(await kernel.screen([[lat, lon]], true, testContext())).toEqual([{ invalid: 3, zeros: 1 }]);
      expect(await kernel.screen([values], false, testContext())).toEqual([{ invalid: 2, zeros: 0 }]);
    }
  });

  it('refuses rows that memory cannot hold, after loading one batch', async () => {
    const [batch] = batchesOf([2 ** 18], 2);
    const load = vi.fn(batch.load);
    const opening = wasm.openEngine(Array(2 ** 20).fill({ ...batch, load }), 2, testContext());
    await expect(opening).rejects.toThrow(/WASM needs [\d,.]+ GiB of memory for these rows, and .* --sample N/);
    expect(load).toHaveBeenCalledTimes(1);
  });

  it('says so when an instance runs out of memory', () => {
    const instance = new Instance(compileModule());
    const reserve = (bytes) => instance.run(({ ShardRows }) => new ShardRows('simd128', 2, bytes));
    instance.run(({ initSync }) => initSync({}).memory.grow(60_000));
    expect(() => reserve(2 ** 30)).toThrow(/A WASM instance ran out of memory/);
    expect(instance.isWorthKeeping).toBe(false);
  });

  it('turns a bad request into an error, and serves the next', async () => {
    const engine = await wasm.openEngine(batchesOf([40_000], 2), 2, testContext());
    await expect(engine.runPass(Float64Array.of(99))).rejects.toThrow(/another version/);
    await expect(engine.computeAll([Float64Array.of(99)])).rejects.toThrow(DataError);
    expect(() => wasm.compute(Float64Array.of(99))).toThrow(/another version/);
    expect(await engine.runPass(SURVEY.encode({ values: false }))).toContain(40_000);
    await engine.close();
    await expect(engine.runPass(SURVEY.encode({ values: false }))).rejects.toThrow(/closed/);
  });

  it('stops workers in the middle of a pass when the signal fires', async () => {
    const controller = new AbortController();
    const context = testContext({ signal: controller.signal });
    setTimeout(() => controller.abort(), 500);
    const hoursOfWork = fitOn(wasm, batchesOf([70_000], 64), 64, context, { k: 60_000, restarts: 100 });
    await expect(hoursOfWork).rejects.toThrow(InterruptedError);
  });

  it('has workers read columns straight from their file', async () => {
    const [batch] = batchesOf([70_001], 2);
    const { values } = batch.load();
    const path = files.write('columns', Buffer.concat(values.map(({ buffer }) => Buffer.from(buffer))));
    const file = wasm.openFile(path);
    const { buffer } = file.view(0, file.size);
    const places = [0, 8 * batch.length].map((offset) => wasm.placeOf(new Float64Array(buffer, offset)));
    const inFile = [{ ...batch, load: () => ({ places, sourceRows: 1 }) }];
    expect(await fitOn(wasm, inFile, 2, testContext())).toEqual(await fitOn(native, [batch], 2, testContext()));
    expect(wasm.placeOf(values[0])).toBeUndefined();
    truncateSync(path, file.size - 8);
    await expect(fitOn(wasm, inFile, 2, testContext())).rejects.toThrow(/Cannot read .*columns: it was cut short/);
    file.close();
  });

  it('reads the bytes of a file, and fails outside it or when it shrinks', () => {
    const path = files.write('bytes', Buffer.from('0123456789'));
    const file = wasm.openFile(path);
    const view = file.view(2, 8);
    expect(() => file.view(3, 8)).toThrow(/has no 8 bytes at 3/);
    const whole = readFileSync(path);
    truncateSync(path, 4);
    expect(() => file.view(0, 10)).toThrow(/cut short/);
    file.close();
    expect(Buffer.from(view)).toEqual(whole.subarray(2));
    expect(() => wasm.openFile(files.path('absent'))).toThrow(DataError);
  });
});

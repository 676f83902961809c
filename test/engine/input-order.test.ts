import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadNativeKernel } from '../../src/engine/native.js';
import { loadWasmKernel } from '../../src/engine/wasm.js';
import { extentOf } from '../../src/table/source-rows.js';
import { describeWithWasm } from '../support/wasm.js';

const stored = fc
  .record({
    rows: fc.array(fc.record({ rank: fc.nat(), used: fc.boolean(), gap: fc.nat(99) }), {
      minLength: 1,
      maxLength: 80,
      size: 'max',
    }),
    spacing: fc.constantFrom('dense', 'sparse', 'far', 'repeated'),
    start: fc.constantFrom(1, 2 ** 31 - 9, 2 ** 32 - 9),
  })
  .map(({ rows, spacing, start }) => {
    let place = start;
    const placed = rows.map(({ gap, ...row }) => {
      place += { dense: 1, sparse: 1 + gap, far: 1 + gap * 1e9, repeated: gap % 2 }[spacing];
      return { ...row, place };
    });
    return placed.sort((a, b) => a.rank - b.rank);
  });

const placesOf = (rows) => BigInt64Array.from(rows, ({ place }) => BigInt(place));

async function checkOrder(kernel) {
  const property = fc.asyncProperty(stored, fc.boolean(), async (rows, masked) => {
    const mask = masked ? Uint8Array.from(rows, ({ used }) => used) : undefined;
    const expected = [...rows.keys()].filter((at) => !masked || rows[at].used);
    expected.sort((a, b) => rows[a].place - rows[b].place);
    expect([...(await kernel.inputOrder(placesOf(rows), mask))]).toEqual(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
}

test('used rows come back by their place in the input, whether places are dense, sparse or repeated', () =>
  checkOrder(loadNativeKernel()));

describeWithWasm('on WASM', () =>
  test('rows come back in the same order', async () => checkOrder(await loadWasmKernel())),
);

test('the extent of places is right on both sides of 2^31 and 2^32', () => {
  const property = fc.property(stored, (rows) => {
    const places = rows.map(({ place }) => place);
    expect(extentOf(placesOf(rows))).toEqual([Math.min(...places), Math.max(...places)]);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

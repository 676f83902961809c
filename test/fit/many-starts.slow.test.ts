import { expect, test } from 'vitest';
import { loadNativeKernel } from '../../src/engine/native.js';
import { findStarts } from '../../src/fit/start.js';
import { openSpace } from '../../src/space/space.js';

test('more starts than a call takes arguments are all found', async () => {
  const [kernel, context] = [loadNativeKernel(), { threads: 32, progress() {}, notice() {}, warn() {} }];
  const columns = { values: [Float64Array.of(1, 2, 4)], sourceRows: 1 };
  const engine = await kernel.openEngine([{ length: 3, mapped: false, load: () => columns }], 1, context);
  const space = await openSpace(engine, kernel, { columns: ['x'], recipe: { kind: 'columns' } }, context);
  const wanted = Array.from({ length: 130_000 }, (_, restart) => ({ k: 1, restart }));
  expect((await findStarts(space, 'random', 0, wanted)).length).toBe(wanted.length);
  await engine.close();
}, 120_000);

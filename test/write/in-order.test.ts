import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { eachInOrder } from '../../src/write/in-order.js';

const PARTS = Array.from({ length: 20 }, (_, part) => part);

async function turns(count) {
  for (let turn = 0; turn < count; turn++) await setImmediate();
}

test('parts are placed in order, and no more than the window are between start and disk', async () => {
  const placed = [];
  let [open, most] = [0, 0];
  async function make(part) {
    most = Math.max(most, ++open);
    await turns((part * 7) % 5);
    return part;
  }
  async function place(part) {
    placed.push(part);
    await turns(part % 3);
    open--;
  }
  await eachInOrder(PARTS, () => 4, make, place);
  expect([placed, most, open]).toEqual([PARTS, 4, 0]);
});

test.each(['make', 'place', 'parts'])('a failure in %s is reported once no work is under way', async (where) => {
  let [started, running] = [0, 0];
  async function work(step, part) {
    running++;
    await turns(part === 5 ? 1 : 6);
    running--;
    if (step === where && part === 5) throw new Error(where);
    return part;
  }
  function* parts() {
    for (const part of PARTS) {
      if (where === 'parts' && part === 5) throw new Error(where);
      started++;
      yield part;
    }
  }
  const all = eachInOrder(
    parts(),
    () => 4,
    (part) => work('make', part),
    (part) => work('place', part),
  );
  await expect(all).rejects.toThrow(where);
  expect(running).toBe(0);
  expect(started).toBeLessThan(PARTS.length);
});

import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { runSideBySide, shareThreads } from '../../src/fit/side-by-side.js';

async function turns(count) {
  for (let turn = 0; turn < count; turn++) await setImmediate();
}

test('threads are shared by size, and none is left over', () => {
  expect(shareThreads([600, 200, 200], 10, 32)).toEqual([6, 2, 2]);
  expect(shareThreads(Array(12).fill(5), 32, 32).reduce((a, b) => a + b)).toBe(32);
  expect(shareThreads(Array(100).fill(5), 4, 32)).toEqual(Array(100).fill(1));
  expect(shareThreads(Array(100).fill(5), 32, 4)).toEqual(Array(100).fill(8));
  expect(shareThreads([0, 0], 3, 4)).toEqual([1, 1]);
});

test('tasks fill the threads and never exceed them, and their ordered steps run in order', async () => {
  const steps = [];
  let [busy, most] = [0, 0];
  await runSideBySide([1, 2, 1, 1, 4, 1, 1], 4, async (task, { threads, inOrder }) => {
    busy += threads;
    most = Math.max(most, busy);
    await turns(7 - task);
    if (task !== 2) await inOrder(async () => steps.push(task));
    busy -= threads;
  });
  expect({ most, busy, steps }).toEqual({ most: 4, busy: 0, steps: [0, 1, 3, 4, 5, 6] });
});

test('the earliest failure is thrown once the running tasks have ended, and no more start', async () => {
  const ended = [];
  const running = runSideBySide(Array(9).fill(1), 3, async (task, { inOrder }) => {
    await turns([5, 1, 2][task]);
    if (task < 2) throw new Error(`task ${task}`);
    await inOrder(async () => ended.push(task));
  });
  await expect(running).rejects.toThrow('task 0');
  expect(ended).toEqual([2]);
});

// Runs the calls of pool.ts on this thread's shards, in the order they come.
import { parentPort, workerData } from 'node:worker_threads';
import type { Call, Outcome } from './pool.js';
import { Shards } from './shards.js';

let shards: Shards | undefined;

parentPort?.on('message', ({ method, args }: Call) => {
  try {
    shards ??= new Shards(workerData);
    const value = Reflect.apply(shards[method], shards, args);
    parentPort?.postMessage(
      { value } satisfies Outcome,
      ArrayBuffer.isView(value) ? [value.buffer as ArrayBuffer] : [],
    );
  } catch (error) {
    parentPort?.postMessage({ failure: (error as Error).message } satisfies Outcome);
  }
});

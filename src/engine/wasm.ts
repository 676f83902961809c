// The WASM build behind the Kernel interface. Rows live in worker threads; small blocking calls use this thread.
import { setImmediate } from 'node:timers/promises';
import { throwIfInterrupted } from '../errors.js';
import type { Kernel, Screening } from './kernel.js';
import { wasmCodecs } from './wasm/codecs.js';
import { WasmEngine, workersFor } from './wasm/engine.js';
import { placeOf, ReadFile } from './wasm/file.js';
import { type Bindings, type CompiledModule, compileModule, Instance } from './wasm/instance.js';
import { ShardWorker } from './wasm/pool.js';

/** Just under the largest single allocation that 32-bit Rust allows. */
const INSTANCE_BYTES = 2 ** 31 - 2 ** 20;
/** Values are screened this many at a time, so that their copies stay in the cache. */
const SCREENED_VALUES = 1 << 15;

let compiled: CompiledModule | undefined;
let kept: Instance | undefined;

function onThisThread<Result>(module: CompiledModule, call: (bindings: Bindings) => Result): Result {
  const instance = kept ?? new Instance(module);
  try {
    return instance.run(call);
  } finally {
    kept = instance.isWorthKeeping ? instance : undefined;
  }
}

/** Lays rows `start` to `end` of each column one after another in `into`. */
function joined(columns: Float64Array[], start: number, end: number, into: Float64Array): Float64Array {
  for (const [at, column] of columns.entries()) into.set(column.subarray(start, end), at * (end - start));
  return into.subarray(0, columns.length * (end - start));
}

function screenBatch({ screen }: Bindings, columns: Float64Array[], positions: boolean): Screening {
  const [width, rows] = [columns.length, columns[0].length];
  const step = Math.ceil(SCREENED_VALUES / width);
  const scratch = new Float64Array(width * Math.min(step, rows));
  const found = { invalid: 0, zeros: 0 };
  for (let start = 0; start < rows; start += step) {
    const [invalid, zeros] = screen(joined(columns, start, Math.min(rows, start + step), scratch), width, positions);
    found.invalid += invalid;
    found.zeros += zeros;
  }
  return found;
}

export async function loadWasmKernel(instanceBytes = INSTANCE_BYTES): Promise<Kernel> {
  compiled ??= compileModule();
  const module = compiled;
  // The other levels name instruction sets of the native addon.
  const simd = process.env.GEOCLUSTER_SIMD?.toLowerCase() === 'scalar' ? 'scalar' : 'simd128';
  return {
    backend: 'wasm',
    simd,
    mostEngines: Number.POSITIVE_INFINITY,
    codecs: wasmCodecs(module),
    openFile: (path) => new ReadFile(path),
    placeOf,
    async curveOrder(columns) {
      const rows = columns[0]?.length ?? 0;
      const values = joined(columns, 0, rows, new Float64Array(columns.length * rows));
      return onThisThread(module, ({ curveOrder }) => curveOrder(values, columns.length));
    },
    inputOrder: async (places, used) => onThisThread(module, ({ inputOrder }) => inputOrder(places, used)),
    async screen(batches, positions, { signal, threads }) {
      // Rows are screened on their way to an engine, whose workers can start meanwhile.
      ShardWorker.prepare(module, workersFor(batches[0]?.[0].length ?? 0, threads));
      const screenings: Screening[] = [];
      for (const columns of batches) {
        if (screenings.length > 0) await setImmediate();
        throwIfInterrupted(signal);
        screenings.push(onThisThread(module, (bindings) => screenBatch(bindings, columns, positions)));
      }
      return screenings;
    },
    compute: (request) => onThisThread(module, ({ compute }) => compute(simd, request)),
    openEngine: (batches, width, context) => WasmEngine.open({ module, simd, instanceBytes }, batches, width, context),
  };
}

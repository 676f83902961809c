// One instance of crates/wasm, with at most 4 GiB of memory.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { ADDRESS_REMEDY, DataError } from '../../errors.js';
import { packagePath } from '../../package-path.js';

// Node has this global, but only the DOM's types describe it.
declare const WebAssembly: { Module: new (bytes: Uint8Array) => CompiledModule; RuntimeError: ErrorConstructor };

/** Threads can share one. */
export type CompiledModule = object;

export interface ShardRows {
  addColumn(values: Float64Array): void;
  endBatch(firstRow: number, listed?: BigInt64Array, weights?: Float64Array, used?: Uint8Array): void;
  runPass(request: Float64Array): Float64Array;
  partial(request: Float64Array): Uint8Array;
  free(): void;
}

/** `values` holds `width` columns, one after another. */
export interface Bindings {
  ShardRows: new (simd: string, width: number, bytes: number) => ShardRows;
  curveOrder(values: Float64Array, width: number): Uint32Array;
  inputOrder(places: BigInt64Array, used?: Uint8Array): Uint32Array;
  screen(values: Float64Array, width: number, positions: boolean): Uint32Array;
  compute(simd: string, request: Float64Array): Float64Array;
  merge(request: Float64Array, a: Uint8Array, b: Uint8Array): Uint8Array;
  finish(request: Float64Array, merged: Uint8Array): Float64Array;
  lastPanic(): string | undefined;
  initSync(options: { module: CompiledModule }): { memory: { buffer: ArrayBuffer } };
}

/** Memory never shrinks, so an instance that has grown past this is dropped when its work is done. */
const MOST_KEPT_BYTES = 64 * 2 ** 20;

export const MEMORY_REMEDY = 'Use --sample N, or the native backend, which needs no copy of a converted file.';

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export function compileModule(): CompiledModule {
  try {
    return new WebAssembly.Module(readFileSync(packagePath('dist', 'wasm', 'geocluster.wasm')));
  } catch (error) {
    const remedy = 'Run npm run build in a checkout, or install a package that has it.';
    const absent = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new DataError(`The WASM kernel ${absent ? 'is not built' : `did not load: ${messageOf(error)}`}. ${remedy}`);
  }
}

export class Instance {
  readonly #bindings: Bindings;
  readonly #memory: { buffer: ArrayBuffer };
  #failed = false;

  constructor(module: CompiledModule) {
    try {
      this.#bindings = createRequire(import.meta.url)(packagePath('dist', 'wasm', 'geocluster.cjs'))();
      this.#memory = this.#bindings.initSync({ module }).memory;
    } catch (error) {
      const remedy = error instanceof RangeError ? ADDRESS_REMEDY : 'Build it again.';
      throw new DataError(`The WASM kernel did not start: ${messageOf(error).split('\n')[0]}. ${remedy}`);
    }
  }

  get isWorthKeeping(): boolean {
    return !this.#failed && this.#memory.buffer.byteLength <= MOST_KEPT_BYTES;
  }

  /** Every call into the instance goes through here, which turns a trap into an error that names its cause. */
  run<Result>(call: (bindings: Bindings) => Result): Result {
    try {
      return call(this.#bindings);
    } catch (error) {
      this.#failed = true;
      throw new DataError(error instanceof WebAssembly.RuntimeError ? this.#causeOf(error) : messageOf(error));
    }
  }

  #causeOf(trap: Error): string {
    const panic = this.#bindings.lastPanic()?.replaceAll('\n', ' ');
    const isAllocation = panic ? panic.includes('capacity overflow') : trap.message === 'unreachable';
    if (isAllocation) return `A WASM instance ran out of memory. Lower k or --threads. ${MEMORY_REMEDY}`;
    return `The kernel failed (${panic ?? trap.message}). This is a fault in geocluster.`;
  }
}

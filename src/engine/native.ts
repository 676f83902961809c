// The napi-rs addon behind the Kernel interface.
import { createRequire } from 'node:module';
import type { RunContext } from '../context.js';
import { DataError, throwIfInterrupted, UsageError } from '../errors.js';
import type { FileBytes } from '../files/file-bytes.js';
import type { PointBatch } from '../table/points.js';
import type { RowIds } from '../table/row-ids.js';
import { addonPaths, PLATFORM } from './addon-paths.js';
import type { Codecs, Decompressor } from './codecs.js';
import type { Engine, Kernel, PartOfRow, Split } from './kernel.js';

const LIBUV_THREADS = 4;

interface AddonBatch {
  values: Float64Array[];
  weights?: Float64Array;
  used?: Uint8Array;
  firstRow?: number;
  sourceRows?: BigInt64Array;
  mapped: boolean;
}

interface SplitColumns {
  values: Float64Array[];
  weights?: Float64Array;
  sourceRows: BigInt64Array;
}

interface AddonEngine {
  runPass(request: Float64Array): Promise<Float64Array>;
  computeAll(requests: Float64Array[]): Promise<Float64Array[]>;
  /** Per batch: the invalid rows, then the rows at 0,0. */
  screen(positions: boolean): Promise<Float64Array>;
  partSizes(partOfRow: RowIds[], count: number): Promise<Float64Array>;
  /** The rows of one part after another. */
  split(partOfRow: RowIds[], first: number, end: number): Promise<SplitColumns>;
  cancel(): void;
  close(): void;
}

interface Addon extends Pick<Kernel, 'curveOrder' | 'inputOrder'>, Omit<Codecs, 'openStream'> {
  Decompressor: new (codec: string) => Decompressor;
  simdLevel(wanted?: string): string;
  compute(simd: string, request: Float64Array): Float64Array;
  MappedFile: new (path: string) => Omit<FileBytes, 'mapped'>;
  Engine: new (simd: string, batches: AddonBatch[], width: number, threads: number) => AddonEngine;
}

export function requireAddon(): Addon {
  let failure: unknown;
  for (const path of addonPaths()) {
    try {
      return createRequire(import.meta.url)(path);
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure ?? new Error(`there is none for ${PLATFORM}`);
}

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

function rethrow(error: unknown): never {
  throw new DataError(messageOf(error));
}

function guarded<Result>(call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    return rethrow(error);
  }
}

function addonBatch(batch: PointBatch): AddonBatch {
  const { values, weights, used, sourceRows } = batch.load();
  const rows = typeof sourceRows === 'number' ? { firstRow: sourceRows } : { sourceRows };
  return { values, weights, used, mapped: batch.mapped, ...rows };
}

class NativeEngine implements Engine {
  readonly threads: number;
  readonly #signal: AbortSignal | undefined;
  readonly #cancel = (): void => this.engine.cancel();

  constructor(
    private readonly engine: AddonEngine,
    { threads, signal }: RunContext,
  ) {
    this.threads = threads;
    this.#signal = signal;
    signal?.addEventListener('abort', this.#cancel);
  }

  async #run<Result>(call: () => Promise<Result>): Promise<Result> {
    throwIfInterrupted(this.#signal);
    try {
      return await call();
    } catch (error) {
      throwIfInterrupted(this.#signal);
      throw new DataError(messageOf(error));
    }
  }

  runPass(request: Float64Array): Promise<Float64Array> {
    return this.#run(() => this.engine.runPass(request));
  }

  computeAll(requests: Float64Array[]): Promise<Float64Array[]> {
    return this.#run(() => this.engine.computeAll(requests));
  }

  /** Makes one call on the addon's engine, and closes. */
  async once<Result>(call: (engine: AddonEngine) => Promise<Result>): Promise<Result> {
    try {
      return await this.#run(() => call(this.engine));
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    this.#signal?.removeEventListener('abort', this.#cancel);
    this.engine.close();
  }
}

function slice({ values, weights, sourceRows }: SplitColumns, start: number, length: number): PointBatch {
  const columns = {
    values: values.map((column) => column.subarray(start, start + length)),
    weights: weights?.subarray(start, start + length),
    sourceRows: sourceRows.subarray(start, start + length),
  };
  return { length, mapped: false, load: () => columns };
}

async function splitRows(open: () => NativeEngine, { count, byBatch }: PartOfRow): Promise<Split> {
  const sizes = await open().once((engine) => engine.partSizes(byBatch, count));
  return {
    sizes,
    async take(first, end) {
      const columns = await open().once((engine) => engine.split(byBatch, first, end));
      let taken = 0;
      return Array.from(sizes.subarray(first, end), (size) => {
        taken += size;
        return size > 0 ? [slice(columns, taken - size, size)] : [];
      });
    },
  };
}

function chooseSimd(addon: Addon): string {
  try {
    return addon.simdLevel(process.env.GEOCLUSTER_SIMD || undefined);
  } catch (error) {
    throw new UsageError(`GEOCLUSTER_SIMD: ${messageOf(error)}`);
  }
}

export function loadNativeKernel(): Kernel {
  const addon = requireAddon();
  const simd = chooseSimd(addon);
  const open = (batches: AddonBatch[], width: number, context: RunContext): NativeEngine =>
    guarded(() => new NativeEngine(new addon.Engine(simd, batches, width, context.threads), context));
  return {
    backend: 'native',
    simd,
    // Each call waits for its engine's threads on one of libuv's.
    mostEngines: Math.max(1, Number(process.env.UV_THREADPOOL_SIZE) || LIBUV_THREADS),
    codecs: {
      decompress: addon.decompress,
      compress: addon.compress,
      openStream: (codec) => new addon.Decompressor(codec),
    },
    openFile(path) {
      const file = guarded(() => new addon.MappedFile(path));
      return {
        size: file.size,
        mapped: true,
        view: (offset, length) => guarded(() => file.view(offset, length)),
        close: () => file.close(),
      };
    },
    curveOrder: (columns) => addon.curveOrder(columns).catch(rethrow),
    inputOrder: (places, used) => addon.inputOrder(places, used).catch(rethrow),
    async screen(batches, positions, context) {
      if (batches.length === 0) return [];
      const borrowed = batches.map((values) => ({ values, mapped: true }));
      const counts = await open(borrowed, batches[0].length, context).once((engine) => engine.screen(positions));
      return batches.map((_, at) => ({ invalid: counts[2 * at], zeros: counts[2 * at + 1] }));
    },
    split(batches, parts, context) {
      const held = batches.map(addonBatch);
      return splitRows(() => open(held, held[0]?.values.length ?? 0, context), parts);
    },
    compute: (request) => guarded(() => addon.compute(simd, request)),
    openEngine: async (batches, width, context) => open(batches.map(addonBatch), width, context),
  };
}

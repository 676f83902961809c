// The napi-rs addon behind the Kernel interface.
import { createRequire } from 'node:module';
import type { RunContext } from '../context.js';
import { DataError, throwIfInterrupted, UsageError } from '../errors.js';
import type { FileBytes } from '../files/file-bytes.js';
import type { PointBatch } from '../table/points.js';
import { addonPaths, PLATFORM } from './addon-paths.js';
import type { Codecs, Decompressor } from './codecs.js';
import type { Engine, Kernel, Screening } from './kernel.js';

interface AddonBatch {
  values: Float64Array[];
  weights?: Float64Array;
  used?: Uint8Array;
  firstRow?: number;
  sourceRows?: BigInt64Array;
  mapped: boolean;
}

interface AddonEngine {
  runPass(request: Float64Array): Promise<Float64Array>;
  computeAll(requests: Float64Array[]): Promise<Float64Array[]>;
  /** Per batch: the invalid rows, then the rows at 0,0. */
  screen(positions: boolean): Promise<Float64Array>;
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

  async screen(positions: boolean): Promise<Screening[]> {
    const counts = await this.#run(() => this.engine.screen(positions));
    return Array.from({ length: counts.length / 2 }, (_, at) => ({
      invalid: counts[2 * at],
      zeros: counts[2 * at + 1],
    }));
  }

  async close(): Promise<void> {
    this.#signal?.removeEventListener('abort', this.#cancel);
    this.engine.close();
  }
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
      const engine = open(borrowed, batches[0].length, context);
      try {
        return await engine.screen(positions);
      } finally {
        await engine.close();
      }
    },
    compute: (request) => guarded(() => addon.compute(simd, request)),
    openEngine: async (batches, width, context) => open(batches.map(addonBatch), width, context),
  };
}

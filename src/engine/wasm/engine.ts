// Rows dealt out to worker threads. Each gives a partial result, and the first merges them.
import { totalmem } from 'node:os';
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted } from '../../errors.js';
import type { PointBatch } from '../../table/points.js';
import type { Engine } from '../kernel.js';
import { cutIntoChunks, packChunk, rowsIn, type Slice } from './chunks.js';
import { type CompiledModule, MEMORY_REMEDY } from './instance.js';
import { ShardWorker } from './pool.js';
import type { ShardPlan } from './shards.js';

export interface WasmBuild {
  module: CompiledModule;
  simd: string;
  /** The most rows, in bytes, that one instance is given. The rest of its 4 GiB is for its work. */
  instanceBytes: number;
}

/** Fewer rows than this are not worth a thread. */
const LEAST_SHARE = 1 << 14;
/** Rows differ in cost, so each worker gets them from several places. */
const CHUNKS_PER_WORKER = 4;
/** What the kernel adds to a row at most: a place in the input, its part of a tree, a label and a bound. */
const WORKING_BYTES = 10;

export const workersFor = (rows: number, threads: number): number => Math.min(threads, Math.floor(rows / LEAST_SHARE));

function rowBytesOf({ values, weights, used, sourceRows }: Slice): number {
  const numbers = values.length + Number(weights !== undefined) + Number(typeof sourceRows !== 'number' || !!used);
  return 8 * numbers + Number(used !== undefined) + WORKING_BYTES;
}

/** An instance's memory is granted unseen, and a system that then runs short kills the process with no message. */
function checkMemory(bytes: number): void {
  // Only Linux counts as available the caches that it would give up.
  const available = process.platform === 'linux' ? process.availableMemory() : totalmem();
  if (bytes <= available) return;
  const [needed, free] = [bytes, available].map((size) => `${(size / 2 ** 30).toFixed(2)} GiB`);
  throw new DataError(`WASM needs ${needed} of memory for these rows, and ${free} is available. ${MEMORY_REMEDY}`);
}

/** A message carries the whole buffer of a view. */
const compact = (view: Float64Array): Float64Array => (view.byteLength < view.buffer.byteLength ? view.slice() : view);

export class WasmEngine implements Engine {
  readonly threads: number;
  readonly #build: WasmBuild;
  readonly #signal: AbortSignal | undefined;
  readonly #workers: ShardWorker[] = [];
  /** The workers that hold rows. */
  #holders: ShardWorker[] = [];
  #closed = false;
  readonly #interrupt = (): void => {
    for (const worker of this.#workers) void worker.stop();
  };

  private constructor(build: WasmBuild, { threads, signal }: RunContext) {
    this.threads = threads;
    this.#build = build;
    this.#signal = signal;
    signal?.addEventListener('abort', this.#interrupt);
  }

  static async open(build: WasmBuild, batches: PointBatch[], width: number, context: RunContext): Promise<Engine> {
    const engine = new WasmEngine(build, context);
    try {
      await engine.#run(() => engine.#load(batches, width));
      return engine;
    } catch (error) {
      await engine.close();
      throw error;
    }
  }

  /** Up to `count` workers, borrowed as they are first needed. */
  #take(count: number): ShardWorker[] {
    while (this.#workers.length < Math.min(count, this.threads)) {
      this.#workers.push(ShardWorker.borrow(this.#build.module));
    }
    return this.#workers.slice(0, count);
  }

  async #run<Result>(work: () => Promise<Result>): Promise<Result> {
    throwIfInterrupted(this.#signal);
    if (this.#closed) throw new DataError('The engine is closed.');
    try {
      return await work();
    } catch (error) {
      throwIfInterrupted(this.#signal);
      throw error;
    }
  }

  async #load(batches: PointBatch[], width: number): Promise<void> {
    const { simd, instanceBytes } = this.#build;
    const total = batches.reduce((sum, { length }) => sum + length, 0);
    const workers = this.#take(Math.max(1, workersFor(total, this.threads)));
    const shares = workers.map((worker) => ({ worker, rows: 0, loading: Promise.resolve() }));
    const chunkRows = workers.length === 1 ? total : total / workers.length / CHUNKS_PER_WORKER;
    const plan: ShardPlan = { simd, width, instanceBytes, rows: total / workers.length, rowBytes: 0 };
    let left = total;
    for (const chunk of cutIntoChunks(batches, width, chunkRows)) {
      const rowBytes = chunk.reduce((most, columns) => Math.max(most, rowBytesOf(columns)), 0);
      if (rowBytes > plan.rowBytes) checkMemory(left * rowBytes);
      plan.rowBytes = Math.max(plan.rowBytes, rowBytes);
      const share = shares.reduce((least, other) => (other.rows < least.rows ? other : least));
      await share.loading;
      share.loading = share.worker.call('load', plan, packChunk(chunk, share.worker.buffer));
      // It is awaited later, unless another worker fails first.
      share.loading.catch(() => {});
      share.rows += rowsIn(chunk);
      left -= rowsIn(chunk);
    }
    if (total === 0) await workers[0].call('load', { ...plan, rowBytes: 1 }, []);
    await Promise.all(shares.map(({ loading }) => loading));
    this.#holders = workers;
  }

  runPass(request: Float64Array): Promise<Float64Array> {
    return this.#run(async () => {
      const [sent, holders] = [compact(request), this.#holders];
      if (holders.length === 1) return holders[0].call('runPass', sent);
      return holders[0].call('finish', sent, await Promise.all(holders.map((worker) => worker.call('partial', sent))));
    });
  }

  computeAll(requests: Float64Array[]): Promise<Float64Array[]> {
    return this.#run(async () => {
      const replies: Float64Array[] = [];
      const queue = requests.entries();
      const serve = async (worker: ShardWorker): Promise<void> => {
        for (const [at, request] of queue)
          replies[at] = await worker.call('compute', this.#build.simd, compact(request));
      };
      await Promise.all(this.#take(requests.length).map(serve));
      return replies;
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#signal?.removeEventListener('abort', this.#interrupt);
    await Promise.all(this.#workers.splice(0).map((worker) => worker.giveBack()));
  }
}

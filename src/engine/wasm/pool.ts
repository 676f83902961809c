// Worker threads, lent to one engine at a time. Starting one takes longer than a small fit, so they wait a moment for
// the next engine before they end.
import { Worker } from 'node:worker_threads';
import { DataError } from '../../errors.js';
import { workerPath } from '../../package-path.js';
import { CHUNK_BYTES } from './chunks.js';
import type { CompiledModule } from './instance.js';
import type { Shards } from './shards.js';

export interface Call {
  method: keyof Shards;
  args: unknown[];
}

export type Outcome = { value: unknown } | { failure: string };

const IDLE_MS = 1000;

const idle = new Map<ShardWorker, NodeJS.Timeout>();

export class ShardWorker {
  /** Chunks travel through this, one at a time. */
  readonly buffer = new SharedArrayBuffer(CHUNK_BYTES);
  readonly #thread: Worker;
  readonly #waiting: ((outcome: Outcome) => void)[] = [];
  #failure: string | undefined;

  private constructor(module: CompiledModule) {
    this.#thread = new Worker(workerPath('wasm'), { workerData: module, execArgv: [] });
    this.#thread.on('message', (outcome: Outcome) => this.#waiting.shift()?.(outcome));
    this.#thread.on('error', (error) => this.#fail(`A WASM worker failed: ${error.message}.`));
    this.#thread.on('exit', () => this.#fail('A WASM worker ended before its work was done.'));
  }

  static borrow(module: CompiledModule): ShardWorker {
    const worker = [...idle.keys()].at(-1) ?? new ShardWorker(module);
    worker.#leavePool();
    worker.#thread.ref();
    return worker;
  }

  /** Starts workers until `count` are waiting. */
  static prepare(module: CompiledModule, count: number): void {
    while (idle.size < count) new ShardWorker(module).#joinPool();
    for (const timer of idle.values()) timer.refresh();
  }

  #joinPool(): void {
    this.#thread.unref();
    idle.set(this, setTimeout(() => this.stop(), IDLE_MS).unref());
  }

  #leavePool(): void {
    clearTimeout(idle.get(this));
    idle.delete(this);
  }

  #fail(failure: string): void {
    this.#failure ??= failure;
    this.#leavePool();
    for (const settle of this.#waiting.splice(0)) settle({ failure: this.#failure });
  }

  async call<Method extends keyof Shards>(
    method: Method,
    ...args: Parameters<Shards[Method]>
  ): Promise<ReturnType<Shards[Method]>> {
    if (this.#failure) throw new DataError(this.#failure);
    this.#thread.postMessage({ method, args } satisfies Call);
    const outcome = await new Promise<Outcome>((settle) => this.#waiting.push(settle));
    if ('failure' in outcome) throw new DataError(outcome.failure);
    return outcome.value as ReturnType<Shards[Method]>;
  }

  /** Ends the thread in the middle of whatever it is doing. */
  async stop(): Promise<void> {
    this.#fail('The engine is closed.');
    await this.#thread.terminate();
  }

  async giveBack(): Promise<void> {
    const isReusable = this.#waiting.length === 0 && (await this.call('clear').catch(() => false));
    if (isReusable) this.#joinPool();
    else await this.stop();
  }
}

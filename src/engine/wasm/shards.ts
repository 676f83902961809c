// What one worker holds: a shard per instance, and as many instances as its rows need.
import type { FilePlace } from '../../table/points.js';
import { rowsIn, type Slice } from './chunks.js';
import { readInto } from './file.js';
import { type CompiledModule, Instance, type ShardRows } from './instance.js';

export interface ShardPlan {
  simd: string;
  width: number;
  /** The rows that this worker can expect. */
  rows: number;
  /** What a row takes in an instance. */
  rowBytes: number;
  /** The most that an instance is given. */
  instanceBytes: number;
}

interface Shard {
  instance: Instance;
  rows: ShardRows;
  /** How many more rows it takes. */
  capacity: number;
}

export class Shards {
  readonly #module: CompiledModule;
  /** It holds the first shard, and does all that needs no rows. */
  readonly #first: Instance;
  #shards: Shard[] = [];
  #held = 0;
  #scratch = new Float64Array(0);

  constructor(module: CompiledModule) {
    this.#module = module;
    this.#first = new Instance(module);
  }

  #addShard({ simd, width, rows, rowBytes, instanceBytes }: ShardPlan): Shard {
    const instance = this.#shards.length === 0 ? this.#first : new Instance(this.#module);
    const capacity = instanceBytes / rowBytes;
    const bytes = rowBytes * Math.max(0, Math.min(capacity, rows - this.#held));
    const shard = { instance, capacity, rows: instance.run(({ ShardRows }) => new ShardRows(simd, width, bytes)) };
    this.#shards.push(shard);
    return shard;
  }

  /** The next call writes over the result. */
  #read(place: FilePlace, rows: number): Float64Array {
    if (this.#scratch.length < rows) this.#scratch = new Float64Array(rows);
    const values = this.#scratch.subarray(0, rows);
    readInto(place, values);
    return values;
  }

  load(plan: ShardPlan, chunk: Slice[]): void {
    const count = rowsIn(chunk);
    const last = this.#shards.at(-1);
    const shard = last && last.capacity >= count ? last : this.#addShard(plan);
    shard.capacity -= count;
    this.#held += count;
    shard.instance.run(() => {
      for (const { length, values, weights, used, sourceRows } of chunk) {
        for (const column of values) shard.rows.addColumn('descriptor' in column ? this.#read(column, length) : column);
        if (typeof sourceRows === 'number') shard.rows.endBatch(sourceRows, undefined, weights, used);
        else shard.rows.endBatch(0, sourceRows, weights, used);
      }
    });
  }

  #merged(request: Float64Array, partials: Uint8Array[]): Uint8Array {
    return this.#first.run(({ merge }) => partials.reduce((a, b) => merge(request, a, b)));
  }

  partial(request: Float64Array): Uint8Array {
    const partials = this.#shards.map(({ instance, rows }) => instance.run(() => rows.partial(request)));
    return this.#merged(request, partials);
  }

  finish(request: Float64Array, partials: Uint8Array[]): Float64Array {
    const merged = this.#merged(request, partials);
    return this.#first.run(({ finish }) => finish(request, merged));
  }

  /** The reply, when this worker holds every row. */
  runPass(request: Float64Array): Float64Array {
    if (this.#shards.length > 1) return this.finish(request, [this.partial(request)]);
    return this.#first.run(() => this.#shards[0].rows.runPass(request));
  }

  compute(simd: string, request: Float64Array): Float64Array {
    return this.#first.run(({ compute }) => compute(simd, request));
  }

  /** Drops the rows, and tells whether the worker is fit to serve again. */
  clear(): boolean {
    if (this.#shards.length > 1 || !this.#first.isWorthKeeping) return false;
    this.#first.run(() => this.#shards.pop()?.rows.free());
    this.#held = 0;
    return true;
  }
}

// The Rust kernel as TypeScript sees it, whichever way it was built.
import type { RunContext } from '../context.js';
import type { FileBytes } from '../files/file-bytes.js';
import type { Backend } from '../options.js';
import type { FilePlace, PointBatch } from '../table/points.js';
import type { RowIds } from '../table/row-ids.js';
import type { Codecs } from './codecs.js';

/**
 * Shards of rows, and the passes over them. Requests and replies are opaque here (see protocol.ts): every shard gives a
 * partial result, and those are merged and finished into the reply.
 */
export interface Engine {
  threads: number;
  runPass(request: Float64Array): Promise<Float64Array>;
  /** Runs requests that need no rows, side by side and off the event loop. */
  computeAll(requests: Float64Array[]): Promise<Float64Array[]>;
  close(): Promise<void>;
}

export interface Screening {
  /** Rows with a value that is not finite or, for positions, out of range. */
  invalid: number;
  /** Positions at exactly 0,0. */
  zeros: number;
}

/** Rows sorted into parts. */
export interface Split {
  /** The used rows in each part. */
  sizes: Float64Array;
  /** A copy of the rows of each part from `first` up to `end`. They keep their places in the input. */
  take(first: number, end: number): Promise<PointBatch[][]>;
}

/** Which of `count` parts each row of each batch is in. It means nothing for a row that is not used. */
export interface PartOfRow {
  count: number;
  byBatch: RowIds[];
}

export interface Kernel {
  backend: Backend;
  simd: string;
  /** How many engines can be at work at once. */
  mostEngines: number;
  codecs: Codecs;
  openFile(path: string): FileBytes;
  /** Only where files cannot be mapped: the place of values that are part of a view. */
  placeOf?(values: Float64Array): FilePlace | undefined;
  /** The order that puts rows of 1 to 3 columns along a space-filling curve. */
  curveOrder(columns: Float64Array[]): Promise<Uint32Array>;
  /** The used rows by their places in the input. */
  inputOrder(places: BigInt64Array, used?: Uint8Array): Promise<Uint32Array>;
  /** Checks each batch of columns at memory speed, so that clean batches need no pass in TypeScript. */
  screen(batches: Float64Array[][], positions: boolean, context: RunContext): Promise<Screening[]>;
  /** Only where the kernel has threads that share the rows. */
  split?(batches: readonly PointBatch[], parts: PartOfRow, context: RunContext): Promise<Split>;
  /** Runs one small request that needs no rows. Blocks. */
  compute(request: Float64Array): Float64Array;
  /** `width` is the number of value columns in each batch. The engine stops when the context's signal fires. */
  openEngine(batches: PointBatch[], width: number, context: RunContext): Promise<Engine>;
}

import type { SourceRows } from './column.js';

/** A byte of an open file, which any thread of the process can read. */
export interface FilePlace {
  path: string;
  descriptor: number;
  offset: number;
}

export interface PointColumns {
  /** Latitude and longitude in degrees (longitude up to 360), or one array per clustered column. Finite in used rows. */
  values: Float64Array[];
  /** Where each column of `values` starts, in a file that is not mapped. `values` is then read only when asked for. */
  places?: FilePlace[];
  /** Finite and not negative in used rows. */
  weights?: Float64Array;
  /** With `--load EXPR`, and as sound as the weights. An engine does not take them. */
  loads?: Float64Array;
  /** 1 for a used row, 0 for any other. Absent when every row is used. */
  used?: Uint8Array;
  sourceRows: SourceRows;
  /** The values of `--summarize`, NaN where missing. From a file, they are worked out each time they are asked for. */
  summarized?: Float64Array[];
}

/** A run of rows as an engine takes them. Batches may come in any order and size. */
export interface PointBatch {
  length: number;
  /** True when the values view a file, and so should not be copied. */
  mapped: boolean;
  /** A call, so that where files cannot be mapped only the batch in hand is in memory. */
  load(): PointColumns;
}

/** The same rows with their loads as one more column of values. */
export function loadsAsColumn(batch: PointBatch): PointBatch {
  const load = (): PointColumns => {
    const { values, weights, loads, used, sourceRows } = batch.load();
    return { values: loads ? [...values, loads] : values, weights, used, sourceRows };
  };
  return { length: batch.length, mapped: batch.mapped, load };
}

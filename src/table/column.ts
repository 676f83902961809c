// Columns as flat typed arrays, laid out as Arrow lays them out. They may view a read-only mapping: never write to one.
import type { Data, DataType } from 'apache-arrow';

export interface NumberColumn {
  type: 'number';
  /** NaN where there is no number. */
  values: Float64Array;
  /** The text of each cell that held something other than a number or a spelling of "missing", by row. */
  unreadable?: Map<number, string>;
  /** The Arrow buffers from which `values` is made at first use: doubles, or for a time 64-bit integers. */
  stored?: { bytes: Uint8Array; validity?: Uint8Array };
  /** How many of the values are the centroid of a line, a polygon or several points. */
  centroids?: number;
}

export interface TimeColumn extends Omit<NumberColumn, 'type'> {
  /** Milliseconds since 1970, UTC. */
  type: 'time';
}

export interface TextColumn {
  type: 'text';
  /** Row i is the UTF-8 in `bytes` from `offsets[i]` to `offsets[i + 1]`. */
  offsets: Int32Array;
  bytes: Uint8Array;
  /** Arrow's validity bitmap; absent when no cell is null. */
  validity?: Uint8Array;
}

/** A column of any other Arrow type, carried from input to output untouched. */
export interface ArrowColumn {
  type: 'arrow';
  data: Data;
}

export type Column = NumberColumn | TimeColumn | TextColumn | ArrowColumn;

export interface Field {
  name: string;
  type: Column['type'];
  /** Set when `type` is `arrow`. */
  arrowType?: DataType;
  /** Arrow's field metadata, which marks a geometry as GeoArrow does. */
  metadata?: Map<string, string>;
}

/** Each row's `source_row`, or the first row's when the rest count on from it. */
export type SourceRows = number | BigInt64Array;

/** Stored rows with the columns that labels and converted files carry, and which of them to take. */
export interface RecordBatch {
  length: number;
  /** How many of the rows are used. */
  count: number;
  /** 1 for a used row, 0 for any other. Absent when every row is used. */
  used?: Uint8Array;
  /** The used rows in input order, when they are stored in another. */
  order?: Uint32Array;
  sourceRows: SourceRows;
  /** Follows the fields that came with the batches. */
  columns: Column[];
  /** The clustered values: latitude and longitude, or one array per `--columns` entry. */
  points: Float64Array[];
  weights?: Float64Array;
  /** With `--by`: each used row's group. */
  groups?: Uint32Array;
}

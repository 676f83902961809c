// The jobs of crates/writer, whose job.rs reads them. Typed arrays go beside a job's JSON, and are never changed.

/** One Arrow array that starts at its row 0. */
export interface JobArray {
  /**
   * `number` is doubles, of which NaN is null. `time` is milliseconds as such doubles, and `counter` counts on from
   * `first`; both come out as 64-bit integers.
   */
  layout: 'null' | 'bits' | 'fixed' | 'number' | 'time' | 'counter' | 'bytes' | 'list' | 'fixedList' | 'struct';
  /** The bytes of a fixed value, or the items of a fixed list. */
  width?: number;
  first?: number;
  values?: ArrayBufferView;
  offsets?: Int32Array;
  validity?: Uint8Array;
  children?: JobArray[];
}

/** `count` rows after the first `skip`: of those that `order` lists, else of those that `used` marks, else of all. */
export interface JobSlice {
  skip: number;
  count: number;
  used?: Uint8Array;
  order?: Uint32Array;
  sourceRows?: JobArray;
  groups?: Uint32Array;
  points?: readonly Float64Array[];
  columns?: JobArray[];
}

/** What the cells of a column mean. Only Arrow takes `stored`, which is any type. */
export type CellType =
  | 'double'
  | 'single'
  | 'bool'
  | 'date'
  | 'text'
  | 'json'
  | 'binary'
  | 'stored'
  | { int: { width: number; signed: boolean } }
  | { decimal: { width: number; scale: number } }
  | { timestamp: { digits: number } }
  | { fixedBinary: { width: number } };

/** Where a column of a labels file comes from. `made` has a cell for each of the part's rows, and `group` the keys. */
export type CellSource =
  | 'sourceRow'
  | 'cluster'
  | 'distance'
  | 'subcluster'
  | 'latitude'
  | 'longitude'
  | 'geometry'
  | { input: number }
  | { made: JobArray }
  | { group: JobArray };

export type Encoding =
  | 'arrow'
  | 'parquet'
  | { csv: { guard?: { formula: string; harmless: string; longestHarmless: number } } }
  | { geojson: { keys: string[] } };

/** A value for each row, or an operation. Of its two sides, one may be a single value for all rows. */
export type JobFormula = Float64Array | [operator: string, JobFormula, JobFormula];

export type WriterJob =
  /** The moves that put one tile's rows along the curve through their points. Its facts are their counts by slice. */
  | { order: { slices: JobSlice[]; tile: boolean[] } }
  /** One column after the moves of all tiles, as part of an Arrow record batch's body. */
  | { column: { arrays: JobArray[]; tiles: [counts: number[], moves: Uint8Array][] } }
  /** The selected rows of the slices' one column, in the same form. */
  | { take: { slices: JobSlice[] } }
  /** The clusters, distances and subclusters of `count` stored rows, used or not. */
  | { assign: { slice: JobSlice; rules: Float64Array } }
  /** The totals of each of `values` over each cluster's rows among all those of the slice's arrays. */
  | { summary: { slice: JobSlice; rules: Float64Array; values: JobFormula[] } }
  /** A part of a labels file, or with `split` a part of each cluster's. */
  | {
      labels: {
        slices: JobSlice[];
        rules: Float64Array;
        fields: { source: CellSource; type: CellType }[];
        format: Encoding;
        split: boolean;
      };
    };

export interface PackedJob {
  json: string;
  buffers: Uint8Array[];
}

export function packJob(job: WriterJob): PackedJob {
  const buffers: Uint8Array[] = [];
  // A replacer would not do, since JSON.stringify turns a Buffer into a list of numbers before calling it.
  const withIndexes = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (ArrayBuffer.isView(value)) {
      return buffers.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)) - 1;
    }
    if (Array.isArray(value)) return value.map(withIndexes);
    const copy: Record<string, unknown> = {};
    for (const key in value) copy[key] = withIndexes((value as typeof copy)[key]);
    return copy;
  };
  return { json: JSON.stringify(withIndexes(job)), buffers };
}

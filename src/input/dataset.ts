import type { Table } from 'apache-arrow';
import type { ScaleMode } from '../options.js';
import type { Recipe, RowCounts } from '../result.js';
import type { Field, RecordBatch } from '../table/column.js';
import type { PointBatch } from '../table/points.js';
import type { RowIds } from '../table/row-ids.js';
import type { SummaryPlan } from './plan/summaries.js';

/** A path (file, folder, glob, `-`, `s3://`), several paths, positions in arrays, or an Arrow table. */
export type Input = string | readonly string[] | { lat: ArrayLike<number>; lon: ArrayLike<number> } | Table;

/** What a job needs beyond the points, said up front so that the input is read once. */
export interface Needs {
  /** Keep the records: `text` holds each cell of a text input as it was written, `typed` gives columns their types. */
  records?: 'text' | 'typed';
  /** The `--by` argument. */
  by?: string;
  /** The `--load` expression. */
  load?: string;
  /** A saved model whose points the rows must match. Its recipe is followed where the input has those columns. */
  model?: { input?: Recipe; columns: readonly string[] };
}

/** The input, read and counted. */
export interface Dataset {
  /** `['lat', 'lon']` for positions. */
  columns: string[];
  recipe: Recipe;
  /** From the flag, else the converted file, else the preset. */
  scale: ScaleMode;
  rows: RowCounts;
  batches: PointBatch[];
  /** The local files that were read, which no output may replace. */
  files: string[];
  /** Who to credit for the data, when a preset knows. */
  credit?: string;
  /** `performance.now()` when the columns were parsed or mapped, before any pass over a mapping. */
  loadedAt: number;
  /**
   * With `needs.by`: the keys in order, each group's row counts, and per batch each row's index into `keys`, which
   * means nothing in a row that is not used.
   */
  groups?: { keys: string[]; rows: RowCounts[]; indexes: RowIds[] };
  /** With `needs.records`: the kept columns, and the used rows in input order. `groups` is set with `needs.by`. */
  records?: { fields: Field[]; batches(): AsyncIterable<RecordBatch> };
  /** With `--summarize`: what each batch's `summarized` holds. */
  summary?: SummaryPlan;
  /** The names of some rows, by their places in the input, if it has a column of names. Reads it again. */
  namesOf?(rows: readonly number[]): Promise<Map<number, string>>;
  /** Removes temporary files. */
  close(): Promise<void>;
}

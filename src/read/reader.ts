// What every format's reader offers. A reader knows cells; it knows nothing of positions, filters or row counts.
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import type { Source } from '../files/source.js';
import type { InputOptions } from '../options.js';
import type { Column, Field } from '../table/column.js';
import type { Division } from './division.js';

/**
 * How to read a column's cells. Every reader serves every reading of every column, converting as needed.
 * - `number`: a NumberColumn.
 * - `latitude`, `longitude`: a NumberColumn that also takes hemisphere letters, degrees and minutes.
 * - `point-latitude`, `point-longitude`: a NumberColumn with one half of a geometry's centroid or of a `lat, lon` pair.
 * - `time`: a TimeColumn.
 * - `text`: a TextColumn with the cell as it was written.
 * - `own`: a column of the field's type, with nothing lost, or else ColumnTypeChanged.
 */
export type Reading =
  'number' | 'latitude' | 'longitude' | 'point-latitude' | 'point-longitude' | 'time' | 'text' | 'own';

/** What the plan has settled about a column from its name and first rows. */
export interface ColumnStyle extends Pick<InputOptions, 'timeUnit' | 'letterO' | 'dateOrder'> {
  /** The plan knows the coordinate system, so a geometry that names its own is not reprojected by that. */
  asStored?: boolean;
  /** Lists of numbers come as Arrow's lists, where the field's own type is their JSON text. */
  asLists?: boolean;
}

export interface ColumnRequest {
  /** Index into `fields`. A field may be requested more than once. */
  field: number;
  as: Reading;
  style?: ColumnStyle;
}

/** Consecutive data rows. Blank, comment and title lines are not rows. */
export interface RowBatch {
  length: number;
  /** True when the columns view a mapped file. */
  mapped: boolean;
  /** The column for the request at this index. Readers of mapped files do the work only when asked. */
  column(request: number): Column;
  /** Rows that are broken as a whole (too many or too few fields, a geometry that is not valid), with the reason. */
  malformed?: Map<number, string>;
  /** Where a row starts, counted from 1 in the reader's `locationUnit`. */
  locate(row: number): number;
  /** The row as it was written, where the format has such a thing. May be slow. */
  rawText?(row: number): string;
  /** Stored `source_row` values, from a converted file. */
  sourceRows?: BigInt64Array;
}

/** Something a reader decided by itself, and the flag that would pin it. */
export interface Guess {
  what: string;
  value: string;
  flag?: string;
}

export interface ReadRows {
  (requests: readonly ColumnRequest[]): AsyncIterable<RowBatch>;
  /**
   * The same rows as parts that any thread can decode, where the format allows. It belongs to the function, so that a
   * wrapper which replaces `read` cannot be bypassed by it.
   */
  divide?(requests: readonly ColumnRequest[]): Promise<Division | undefined>;
}

export const PREVIEW_ROWS = 200;

export interface TableReader {
  format: string;
  /** Types are guessed from the first rows in formats that declare none. Unnamed fields are `column_1` and so on. */
  fields: Field[];
  /** False when the input names no columns. */
  named: boolean;
  /** The field that the format itself declares to be the geometry. */
  geometry?: number;
  /** Up to PREVIEW_ROWS first rows as text, null where missing. */
  preview: (string | null)[][];
  /** Some of a field's first cells that are not null, even if they lie below the preview. */
  firstCells?(field: number): string[];
  guesses: Guess[];
  locationUnit: 'line' | 'row' | 'feature';
  /** The Arrow schema's metadata, where a converted file keeps its format version and what it remembers. */
  metadata?: Map<string, string>;
  /** All rows in stored order. Batches stay valid after the next is read. May be called again. */
  read: ReadRows;
  close(): Promise<void>;
}

/** What a preset knows about a text layout that sniffing cannot tell. */
export interface TextLayout {
  /** Field names for input with no header. */
  names?: string[];
  /** Stands in for `--delimiter` when that is left out. */
  delimiter?: string;
  /** Each line's delimiter is its character at this index. */
  delimiterAt?: number;
  /** False when `"` is an ordinary character. */
  quoting?: boolean;
}

export interface ReaderOptions
  extends Pick<
      InputOptions,
      'delimiter' | 'encoding' | 'header' | 'decimal' | 'dateOrder' | 'sheet' | 'quote' | 'columns' | 'layer'
    >,
    ColumnStyle {
  pointOrder?: 'latlon' | 'lonlat';
  layout?: TextLayout;
  /** All the input that this file is one of. Together its files may pay for workers. */
  input?: { files: number; bytes: number };
}

export type OpenReader = (
  source: Source,
  options: ReaderOptions,
  kernel: Kernel,
  context: RunContext,
) => Promise<TableReader>;

/** A late cell does not fit the type guessed for its field. The caller reads again with these fields as `text`. */
export class ColumnTypeChanged extends Error {
  constructor(readonly fields: number[]) {
    super('A column changed its type late in the input.');
  }
}

// How one table's rows become points. A plan is plain data: it holds no code and no reader.
import type { ScaleMode } from '../../options.js';
import type { System } from '../../read/crs/system.js';
import type { ColumnRequest, Guess } from '../../read/reader.js';
import type { Recipe } from '../../result.js';
import type { Condition, Quantity } from '../expression/tree.js';
import type { SummaryPlan } from './summaries.js';

/** One number per row, under the name that messages give it. */
export interface Value {
  name: string;
  tree: Quantity;
}

/** Latitude and longitude, or northing and easting in `system`, or the request for a text column of ZIP codes. */
export type PositionPlan = { values: [Value, Value]; system?: System } | { zip: number; name: string };

export type Box = [west: number, south: number, east: number, north: number];

export interface CategoryPlan {
  name: string;
  /** The request for its cells. A converted file has `stored` instead: the values behind the codes that it holds. */
  request?: number;
  stored?: Map<number, string>;
  /** The codes of a model's values. Without them, the values are gathered from the rows. */
  known?: number[];
}

export interface GroupPlan {
  name: string;
  request: number;
  /** Absent when the cell itself is the key. */
  period?: 'year' | 'month' | 'day';
}

/**
 * Rows are checked in this order. A malformed row is rejected. `drop` and then `where` filter. A point that is not usable
 * rejects. `bbox` and `dropZero` filter. A weight, load or group key that is not usable rejects.
 */
export interface Plan {
  requests: ColumnRequest[];
  /** The field name of each request. */
  names: string[];
  columns: string[];
  recipe: Recipe;
  scale: ScaleMode;
  /** What is clustered, unless that is the position. */
  features?: Value[];
  /** With `features`, set only for `bbox` and `dropZero`. */
  position?: PositionPlan;
  /** The rest of a point, after the position or the features: the columns of `--with`, then each category's code. */
  attributes?: Value[];
  categories?: CategoryPlan[];
  /** The preset's rule: rows where it is true are filtered. */
  drop?: Condition;
  /** Rows where it is not true are filtered, or rejected when a cell that it needs is unreadable. */
  where?: Condition;
  /** Longitudes lie in [-180, 180]. */
  bbox?: Box;
  dropZero: boolean;
  weight?: Value;
  load?: Value;
  group?: GroupPlan;
  /** What `--summarize` reads. It leaves no row out. */
  summary?: SummaryPlan;
  /** The request for each field of the records; null where this table lacks the field. */
  records?: (number | null)[];
  /** What was decided without being told, for `inspect`. */
  guesses: Guess[];
  notices: string[];
  warnings: string[];
  /** The flags to try when the axes look swapped or are not degrees, and what the first rows show to be wrong. */
  remedies?: { swapped: string; notDegrees?: string; cause?: string };
}

/** What gives each number of a point. A position from ZIP codes or another coordinate system has no such value. */
export function pointValues({ features, position, attributes = [] }: Plan): (Value | undefined)[] {
  return [
    ...(features ?? (position && 'values' in position && !position.system ? position.values : [undefined, undefined])),
    ...attributes,
  ];
}

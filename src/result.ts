import type { Backend, Distance, InputOptions, ScaleMode, StopRule } from './options.js';

/** A model has the first format unless a reader of that one would misread it. */
export const MODEL_FORMAT = 1;
export const NEWEST_MODEL_FORMAT = 2;

export type Unit = 'km' | 'deg' | 'none';

/** `read = used + filtered + rejected`. */
export interface RowCounts {
  read: number;
  used: number;
  filtered: number;
  rejected: number;
}

/** A scaled value is `(value - offset) * factor`; a constant column has factor 0. */
export interface Scaling {
  mode: Exclude<ScaleMode, 'none'>;
  offset: number[];
  /** For a position, both of its entries multiply the chord in km, or the degrees of `--distance euclidean`. */
  factor: number[];
  /** With a position: for each category, how far apart two different values lie. */
  categories?: number[];
}

/** A text column that is clustered. */
export interface Category {
  column: string;
  /** The values that were fitted, sorted. An empty cell is `''`. */
  values: string[];
  /** The rows that hold any other value, where a saved model meets new rows. */
  unseen?: number;
}

/** How points were made from rows, so that `predict` can treat new rows alike. */
export interface Recipe
  extends Pick<InputOptions, 'lat' | 'lon' | 'x' | 'y' | 'crs' | 'point' | 'pointOrder' | 'zip' | 'preset'> {
  kind: 'position' | 'columns';
  /** Set exactly when a position is clustered with other columns: its share of the total variance. */
  geoWeight?: number;
  categories?: Category[];
  /** Set when rows count as unit vectors. */
  distance?: 'cosine';
}

/** Whether rows are a position alone, or numbers alone that are not made unit vectors. */
export const isPlain = ({ geoWeight, categories, distance }: Recipe): boolean =>
  geoWeight === undefined && !categories && !distance;

/** A reader of format 1 would pass over the other columns or the coordinate system, and give other labels. */
export const modelFormat = (recipe: Recipe): number =>
  isPlain(recipe) && recipe.crs === undefined ? MODEL_FORMAT : NEWEST_MODEL_FORMAT;

/** The numbers in a row as an engine holds it: one for each column, and then each category's code. */
export const widthOf = ({ columns, recipe }: { columns: readonly string[]; recipe: Recipe }): number =>
  columns.length + (recipe.categories?.length ?? 0);

export interface Trait {
  column: string;
  /** How far the centre lies from the mean of all rows, in the column's standard deviations. */
  deviations: number;
}

export type Objective = 'squares' | 'distance';

/**
 * How a centre competes for rows under load limits. A row goes to the centre with the least score: `price` plus its
 * distance (`power` 1), or plus its squared straight-line distance (`power` 2; on the sphere that is the chord).
 * Centres that lie `within` that distance of the row come before all others. A tie goes to the lowest id.
 */
export interface Border {
  price: number;
  power: 1 | 2;
  within?: number;
}

/** The limits that a fit met. */
export interface Limits {
  balance?: true;
  capacity?: number;
  minLoad?: number;
  /** In the result's unit. */
  maxRadius?: number;
  /** The share of the weight that had to lie within `maxRadius`, from 0 to 1. */
  cover?: number;
}

/** Whether a fit had limits on its clusters' loads, and so need not give a row to its nearest centre. */
export const limitsLoads = (limits: Limits | undefined, clusters: readonly Cluster[]): boolean =>
  Boolean(limits?.balance ?? limits?.capacity ?? limits?.minLoad) ||
  clusters.some(({ capacity, border }) => capacity !== undefined || border);

export interface Cluster {
  id: number;
  /** Follows `columns`, in the input's own units. */
  center: number[];
  /** Earth-centred km, with the chord distance. */
  xyz?: number[];
  /** By category and then by value: its share of the cluster's weight. Values with no share are left out. */
  categories?: Record<string, Record<string, number>>;
  size: number;
  weight: number;
  sse: number;
  radius: number;
  /** With sites or limits: the weighted mean distance of its rows. */
  meanDistance?: number;
  load?: number;
  /** This centre's own, from the `--fixed` or `--sites` file. */
  capacity?: number;
  fixed?: true;
  /** For a fixed or chosen centre: its data row, from 1, in the file that gave it. */
  site?: { row: number; name?: string };
  /** On every cluster of a fit whose load limits moved its borders. */
  border?: Border;
  /** The town nearest to the centre. */
  place?: string;
  /** A well-known town near the centre, chosen by its population against the cluster's size. */
  landmark?: string;
  /** By the text of each `--summarize` item. A time is ISO 8601 text, and null stands for no values. */
  summary?: Record<string, number | string | null>;
  /** With `--columns` or `--with`: the columns that most set this cluster apart, strongest first. */
  profile?: Trait[];
  subclusters?: Cluster[];
  /** In a series: the distance from this cluster's centre in the group before. */
  moved?: number;
  /** In a series: the rows gained since the group before. */
  sizeChange?: number;
}

/** The only part of a result that may differ between repeats. */
export interface RunReport {
  backend: Backend;
  simd: string;
  threads: number;
  /** `write` covers every output file. A saved model is one of them, so it holds the times from before. */
  seconds: { load: number; fit: number; write: number; total: number };
}

export interface KmeansResult {
  format: number;
  kind: 'kmeans';
  k: number;
  distance: Distance;
  unit: Unit;
  columns: string[];
  input: Recipe;
  scaling?: Scaling;
  rows: RowCounts;
  minimize: Objective;
  /** The objective's value. */
  cost: number;
  /** The `--load` argument. */
  load?: string;
  limits?: Limits;
  /** With `limits.maxRadius`: the share of the weight within it, from 0 to 1. */
  covered?: number;
  sse: number;
  iterations: number;
  converged: boolean;
  stop: StopRule;
  tol: number;
  seed: number;
  clusters: Cluster[];
  run: RunReport;
}

export interface PredictResult extends Omit<KmeansResult, 'kind'> {
  kind: 'predict';
}

/** A score is null where it is undefined, as at k = 1. */
export interface Scores {
  calinskiHarabasz: number | null;
  daviesBouldin: number | null;
  silhouette: number | null;
}

export interface SweepResult {
  format: number;
  kind: 'sweep';
  suggested: number;
  reason: string;
  /** False when the data shows no clear k. */
  clear: boolean;
  runs: (KmeansResult & { scores: Scores })[];
  run: RunReport;
}

export interface SeriesResult {
  format: number;
  kind: 'series';
  by: string;
  rows: RowCounts;
  groups: (KmeansResult & { key: string })[];
  /** The groups with fewer distinct points than k. */
  skipped?: { key: string; rows: RowCounts }[];
  run: RunReport;
}

export interface ComparedModel {
  name: string;
  k: number;
  distance: Distance;
  clusters: Pick<Cluster, 'id' | 'center' | 'categories' | 'place'>[];
}

export interface CompareResult {
  format: number;
  kind: 'compare';
  /** The one measure of the pairs' distances and of both costs. */
  distance: Distance;
  unit: Unit;
  columns: string[];
  scaling?: Scaling;
  models: Record<'a' | 'b', ComparedModel>;
  /** With input, `shared` counts the rows that are in both clusters. */
  pairs: { a: number; b: number; distance: number; shared?: number }[];
  /** The ids that the model with the larger k has left over. */
  unmatched: Record<'a' | 'b', number[]>;
  rows?: RowCounts;
  adjustedRand?: number;
  /** Each model's `sse` on the input; with the cosine distance, its `cost`. */
  costs?: Record<'a' | 'b', number>;
  run: RunReport;
}

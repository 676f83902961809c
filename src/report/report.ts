// A report as plain data: all that the page and the picture are drawn from.
import type { Box, Point } from '../borders/vector.js';
import type { Iteration } from '../fit/lloyd.js';
import type { Distance, StopRule } from '../options.js';
import type { Cluster, CompareResult, KmeansResult, RowCounts, Scores, Unit } from '../result.js';

export type { Box, Point };

/** Every row, binned. A cell lies at the mean of its rows. */
export interface DensityCells {
  x: Float64Array;
  y: Float64Array;
  rows: Float64Array;
  /** A cell's width and height in the units of `x` and `y`. */
  pitch: Point;
  /** Each cell's cluster, where clusters overlap in the view and so cannot be told from the position. */
  owners?: Int32Array;
}

export interface ViewCluster extends Omit<Cluster, 'subclusters'> {
  at: Point;
  /** Kept only where the cluster goes by it. */
  landmark?: string;
  /** An index into the palette. */
  color: number;
  subclusters?: ViewCluster[];
}

/** One fit: the only one, a k of a sweep, a group of a series, or a side of a comparison. */
export interface View extends Pick<KmeansResult, 'minimize' | 'cost' | 'limits' | 'covered'> {
  name: string;
  distance: Distance;
  /** What a unit of each axis counts for in the distance. */
  stretch: Point;
  /** The clusters are told apart by more than the view shows, so there are no borders. */
  overlapping?: boolean;
  unit: Unit;
  rows: RowCounts;
  sse: number;
  iterations: number;
  converged: boolean;
  clusters: ViewCluster[];
  /** An index into the report's `cells`. */
  cells?: number;
  stop: StopRule;
  tol: number;
  history: readonly Iteration[];
  scores?: Scores;
}

export interface Plane {
  /** One column, two columns, or the first two principal components of more. Categories alone have `none`. */
  kind: 'histogram' | 'scatter' | 'components' | 'none';
  axes: [string, string];
}

/** What is known once the kernel has been asked. */
export interface Findings {
  kind: 'kmeans' | 'predict' | 'sweep' | 'series' | 'compare';
  title: string;
  command: string;
  credit?: string;
  columns: string[];
  /** The text columns that are clustered. */
  categories?: string[];
  /** The position's share, where other columns count too. */
  geoWeight?: number;
  /** Absent for positions. */
  plane?: Plane;
  /** Each column over all rows, in the input's units. */
  spread?: { mean: number[]; deviation: number[] };
  cells: DensityCells[];
  views: View[];
  /** The `count` sites that centres were chosen among. Of very many, an even selection is shown. */
  candidates?: { count: number; shown: Point[] };
  sweep?: { suggested: number; reason: string; clear: boolean };
  series?: { by: string; rows: RowCounts };
  comparison?: Pick<CompareResult, 'unit' | 'pairs' | 'unmatched' | 'rows' | 'adjustedRand' | 'costs'>;
}

/** An equal-area projection, so that equal shades mean equal densities all over the map. */
export interface Lens {
  kind: 'world' | 'conic' | 'azimuthal';
  center: Point;
  /** The standard parallels of a conic projection. */
  parallels?: Point;
}

export const LAYERS = ['land', 'lakes', 'rivers', 'counties', 'states', 'countries'] as const;
export type Layer = (typeof LAYERS)[number];

/** Per layer, lines end to end: a count, then a longitude, a latitude and a level of detail for each point. */
export type Outlines = Record<Layer, Int32Array>;

export interface Basemap {
  lens: Lens;
  outlines: Outlines;
  /** Largest first. */
  towns: [name: string, lon: number, lat: number][];
}

export interface Report extends Findings {
  /** The first view of the data: on a map in the lens's own units, on a plane in the axes' with y negated. */
  bounds: Box;
  basemap?: Basemap;
  /** A second, small map of every centre, when the first view is a close-up that leaves some out. */
  overview?: { bounds: Box; lens: Lens };
}

export interface SpeedUps {
  rows: readonly { threads: number; speedUp: number }[];
  cores: number;
  subtitle?: string;
}

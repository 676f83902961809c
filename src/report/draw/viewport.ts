// A viewport puts a report's coordinates on a surface: a flat map, a globe, or a plane with axes.
import {
  type GeoContext,
  type GeoProjection,
  geoAzimuthalEqualArea,
  geoConicEqualArea,
  geoEqualEarth,
  geoOrthographic,
  geoPath,
} from 'd3-geo';
import { dot, RADIANS, unitVector } from '../../borders/vector.js';
import type { Box, DensityCells, Lens, Point, Report } from '../report.js';
import { type Pen, tracePolyline } from './surface.js';

export interface Placed {
  x: Float64Array;
  y: Float64Array;
}

export interface Viewport {
  width: number;
  height: number;
  /** The part of the surface that shows data: all of it but the axes. */
  area: Box;
  /** Pixels to a unit of each coordinate; on a map, to a degree of arc. */
  scale: Point;
  projection?: GeoProjection;
  globe?: boolean;
  /** Undefined on the far side of the globe. */
  project(point: Point): Point | undefined;
  /** Undefined off the globe. */
  invert(pixel: Point): Point | undefined;
  /** Every cell in pixels; NaN on the far side of the globe. */
  place(cells: DensityCells): Placed;
  trace(lines: Point[][], pen: Pen): void;
}

/** Pixels of the first view are scaled by `k`, then moved by `x` and `y`. */
export interface Zoom {
  k: number;
  x: number;
  y: number;
}

const NO_ZOOM: Zoom = { k: 1, x: 0, y: 0 };
const AXES = { left: 62, bottom: 42, top: 8, right: 10 };
/** A plane keeps distances true unless that would leave the rows in a strip this much thinner than the view. */
const MOST_SQUEEZE = 3;

/** The lens in its own units, in which a radian at the centre is about 1. */
export function projectionOf({ kind, center: [lon, lat], parallels }: Lens): GeoProjection {
  const projection =
    kind === 'world'
      ? geoEqualEarth().rotate([-lon, 0])
      : kind === 'conic'
        ? geoConicEqualArea()
            .parallels(parallels as Point)
            .rotate([-lon, 0])
            .center([0, lat])
        : geoAzimuthalEqualArea().rotate([-lon, -lat]).clipAngle(150);
  return projection.scale(1).translate([0, 0]);
}

/** Takes a report's coordinates to those of its `bounds`. */
export function flattener(lens: Lens | undefined): (point: Point) => Point {
  return lens ? (projectionOf(lens) as (point: Point) => Point) : ([x, y]) => [x, -y];
}

/** The report as its overview shows it. */
export function overviewOf(report: Report): Report | undefined {
  const { overview, basemap } = report;
  return overview && basemap && { ...report, bounds: overview.bounds, basemap: { ...basemap, lens: overview.lens } };
}

const flattened = new WeakMap<DensityCells, Map<Lens | undefined, Placed>>();

export function flatCells(cells: DensityCells, lens: Lens | undefined): Placed {
  const byLens = flattened.get(cells) ?? new Map<Lens | undefined, Placed>();
  const known = byLens.get(lens);
  if (known) return known;
  const flatten = flattener(lens);
  const placed = { x: new Float64Array(cells.x.length), y: new Float64Array(cells.x.length) };
  for (let cell = 0; cell < cells.x.length; cell++) {
    const point = flatten([cells.x[cell], cells.y[cell]]);
    placed.x[cell] = point[0];
    placed.y[cell] = point[1];
  }
  flattened.set(cells, byLens.set(lens, placed));
  return placed;
}

function areaOf(report: Report, width: number, height: number): Box {
  const { left, top, right, bottom } = report.plane ? AXES : { left: 0, top: 0, right: 0, bottom: 0 };
  return [
    [left, top],
    [width - right, height - bottom],
  ];
}

/** The scale and shift of each axis that fit the report's bounds to the area. */
function fitting(report: Report, [near, far]: Box): { scale: Point; shift: Point } {
  const [min, max] = report.bounds;
  let scale = [0, 1].map((axis) => (far[axis] - near[axis]) / (max[axis] - min[axis])) as Point;
  const stretch = report.plane ? report.views[0].stretch : [1, 1];
  const fits = scale.map((pixels, axis) => pixels / stretch[axis]);
  const squeeze = Math.max(...fits) / Math.min(...fits);
  if (!report.plane || (report.plane.kind !== 'histogram' && squeeze < MOST_SQUEEZE)) {
    scale = stretch.map((factor) => factor * Math.min(...fits)) as Point;
  }
  const shift = scale.map((pixels, axis) => (near[axis] + far[axis] - pixels * (min[axis] + max[axis])) / 2);
  return { scale, shift: shift as Point };
}

function onSphere(projection: GeoProjection): Pick<Viewport, 'invert' | 'trace'> {
  return {
    invert(pixel) {
      const point = projection.invert?.(pixel);
      const back = point && projection(point);
      return back && Math.hypot(back[0] - pixel[0], back[1] - pixel[1]) < 0.5 ? point : undefined;
    },
    trace: (coordinates, pen) =>
      void geoPath(projection, pen as Pen & GeoContext)({ type: 'MultiLineString', coordinates }),
  };
}

export function flatViewport(report: Report, width: number, height: number, zoom: Zoom = NO_ZOOM): Viewport {
  const area = areaOf(report, width, height);
  const { scale, shift } = fitting(report, area);
  const [sx, sy] = scale.map((pixels) => pixels * zoom.k);
  const [tx, ty] = [shift[0] * zoom.k + zoom.x, shift[1] * zoom.k + zoom.y];
  const lens = report.basemap?.lens;
  const place = (cells: DensityCells) => {
    const flat = flatCells(cells, lens);
    const placed = { x: new Float64Array(flat.x.length), y: new Float64Array(flat.x.length) };
    for (let cell = 0; cell < flat.x.length; cell++) {
      placed.x[cell] = flat.x[cell] * sx + tx;
      placed.y[cell] = flat.y[cell] * sy + ty;
    }
    return placed;
  };
  if (lens) {
    const projection = projectionOf(lens).scale(sx).translate([tx, ty]).clipExtent(area);
    const project = (point: Point) => projection(point) ?? undefined;
    const perDegree = sx * RADIANS;
    return { width, height, area, scale: [perDegree, perDegree], projection, project, place, ...onSphere(projection) };
  }
  const project = ([x, y]: Point): Point => [x * sx + tx, ty - y * sy];
  return {
    width,
    height,
    area,
    scale: [sx, sy],
    project,
    place,
    invert: ([x, y]) => [(x - tx) / sx, (ty - y) / sy],
    trace(lines, pen) {
      for (const line of lines) tracePolyline(pen, line.map(project));
    },
  };
}

const vectorsOfCells = new WeakMap<DensityCells, Float64Array>();

function vectorsOf(cells: DensityCells): Float64Array {
  let vectors = vectorsOfCells.get(cells);
  if (!vectors) {
    vectors = new Float64Array(3 * cells.x.length);
    for (let cell = 0; cell < cells.x.length; cell++) vectors.set(unitVector([cells.x[cell], cells.y[cell]]), 3 * cell);
    vectorsOfCells.set(cells, vectors);
  }
  return vectors;
}

export function globeViewport(width: number, height: number, [lon, lat]: Point, magnification: number): Viewport {
  const area: Box = [
    [0, 0],
    [width, height],
  ];
  const radius = 0.46 * Math.min(width, height) * magnification;
  const projection = geoOrthographic()
    .rotate([-lon, -lat])
    .scale(radius)
    .translate([width / 2, height / 2])
    .clipExtent(area);
  const [front, east, north] = [unitVector([lon, lat]), unitVector([lon + 90, 0]), unitVector([lon, lat + 90])];
  return {
    width,
    height,
    area,
    scale: [radius * RADIANS, radius * RADIANS],
    projection,
    globe: true,
    project: (point) => (dot(front, unitVector(point)) > 0 ? (projection(point) ?? undefined) : undefined),
    place(cells) {
      const vectors = vectorsOf(cells);
      const placed = { x: new Float64Array(cells.x.length), y: new Float64Array(cells.x.length) };
      for (let cell = 0; cell < cells.x.length; cell++) {
        const x = vectors[3 * cell];
        const y = vectors[3 * cell + 1];
        const z = vectors[3 * cell + 2];
        const seen = x * front[0] + y * front[1] + z * front[2] > 0;
        placed.x[cell] = seen ? width / 2 + radius * (x * east[0] + y * east[1]) : Number.NaN;
        placed.y[cell] = height / 2 - radius * (x * north[0] + y * north[1] + z * north[2]);
      }
      return placed;
    },
    ...onSphere(projection),
  };
}

export function inside([near, far]: Box, [x, y]: Point, margin = 0): boolean {
  return x >= near[0] + margin && x <= far[0] - margin && y >= near[1] + margin && y <= far[1] - margin;
}

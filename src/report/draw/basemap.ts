// Sea, land, borders and the graticule.
import { range, tickStep } from 'd3-array';
import { type GeoContext, type GeoPermissibleObjects, geoDistance, geoPath } from 'd3-geo';
import { RADIANS } from '../../borders/vector.js';
import type { Basemap, Layer, Point } from '../report.js';
import type { FreeSpace } from './labels.js';
import { type Focus, linesOf, ringsOf, thinned } from './outlines.js';
import type { PathStyle, Pen, Surface } from './surface.js';
import { inside, type Viewport } from './viewport.js';
import { degreesText } from './wording.js';

const SEA = '#e3ecf3';
const LAND = '#fcfbf8';
const COAST = '#aebdca';

/** Each layer shows between these scales, in pixels to a degree: below it is clutter, above it is visibly off. */
const SCALES: Record<Layer, [number, number]> = {
  land: [0, Number.POSITIVE_INFINITY],
  lakes: [0, 600],
  rivers: [14, 160],
  counties: [70, Number.POSITIVE_INFINITY],
  states: [6, Number.POSITIVE_INFINITY],
  countries: [0, Number.POSITIVE_INFINITY],
};

const LINES: [Layer, PathStyle][] = [
  ['rivers', { stroke: '#cfdeea', width: 0.8 }],
  ['counties', { stroke: '#e2dfd8', width: 0.7 }],
  ['states', { stroke: '#cbc8c0', width: 0.7 }],
  ['countries', { stroke: '#b9b6ae', width: 0.7 }],
];

function focusOf(viewport: Viewport, detail: number): Focus {
  const { width, height } = viewport;
  const center = viewport.invert([width / 2, height / 2]);
  const rim = [0, 0.5, 1].flatMap((across) =>
    [0, 0.5, 1].map((down) => viewport.invert([across * width, down * height])),
  );
  const whole = viewport.globe ? 90 : 180;
  const reach = rim.map((point) => (center && point ? (1.05 * geoDistance(center, point)) / RADIANS : whole));
  const fine = detail / viewport.scale[0];
  return { center: center ?? [0, 0], radius: Math.max(...reach), fine, coarse: Math.max(fine, 4) };
}

interface GraticuleLine {
  line: Point[];
  label: string;
  meridian: boolean;
}

function graticuleOf(viewport: Viewport, { center: [lon, lat], radius }: Focus): GraticuleLine[] {
  const stepFor = (degrees: number) => (degrees > 20 ? 30 : degrees > 12 ? 15 : tickStep(0, degrees, 1));
  const wanted = 190 / viewport.scale[0];
  const polar = Math.abs(lat) + radius >= 90;
  const flat = Math.cos(lat * RADIANS);
  const [latStep, lonStep] = [stepFor(wanted), polar && Math.abs(lat) > 70 ? 30 : stepFor(wanted / flat)];
  const half = polar ? 180 : Math.asin(Math.sin(radius * RADIANS) / flat) / RADIANS;
  const [south, north] = [Math.max(-90, lat - radius), Math.min(90, lat + radius)];
  const multiples = (from: number, to: number, step: number) =>
    range(Math.ceil(from / step), to / step).map((count) => count * step);
  const along = (from: number, to: number) => range(121).map((step) => from + ((to - from) * step) / 120);
  const decimals = (step: number) => Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return [
    ...multiples(lon - half, lon + half, lonStep).map((x) => ({
      line: along(north, south).map((y): Point => [x, y]),
      label: degreesText(((x + 540) % 360) - 180, 'EW', decimals(lonStep)),
      meridian: true,
    })),
    ...multiples(south, north, latStep).map((y) => ({
      line: along(lon - half, lon + half).map((x): Point => [x, y]),
      label: degreesText(y, 'NS', decimals(latStep)),
      meridian: false,
    })),
  ];
}

/** `detail` is the smallest feature to draw, in pixels. */
export function drawBasemap(surface: Surface, viewport: Viewport, { outlines }: Basemap, detail: number): void {
  const focus = focusOf(viewport, detail);
  const shape = (object: GeoPermissibleObjects, style: PathStyle) =>
    surface.path((pen) => geoPath(viewport.projection, pen as Pen & GeoContext)(object), style);
  const layerOf = (layer: Layer) =>
    viewport.scale[0] >= SCALES[layer][0] && viewport.scale[0] < SCALES[layer][1]
      ? thinned(outlines[layer], focus)
      : new Int32Array();
  const fillLayer = (layer: Layer, fill: string) => {
    const rings = ringsOf(layerOf(layer));
    shape({ type: 'MultiPolygon', coordinates: rings.map((ring) => [ring]) }, { fill, stroke: COAST, width: 0.55 });
  };

  shape({ type: 'Sphere' }, { fill: SEA });
  fillLayer('land', LAND);
  for (const [layer, style] of LINES) {
    const lines = linesOf(layerOf(layer));
    surface.path((pen) => viewport.trace(lines, pen), style);
  }
  fillLayer('lakes', SEA);
  const graticule = graticuleOf(viewport, focus).map(({ line }) => line);
  surface.path((pen) => viewport.trace(graticule, pen), { stroke: '#6d86a0', width: 0.5, opacity: 0.2 });
  shape({ type: 'Sphere' }, { stroke: COAST, width: 0.8 });
}

/** Names each meridian where it crosses the top edge, and each parallel at the left edge. */
export function labelGraticule(surface: Surface, viewport: Viewport, room: FreeSpace): void {
  const focus = focusOf(viewport, 1);
  if (viewport.globe || focus.radius >= 90) return;
  for (const { line, label, meridian } of graticuleOf(viewport, focus)) {
    const [axis, edge] = meridian ? [1, 10] : [0, 6];
    const pixels = line.map((point) => viewport.project(point) ?? [Number.NaN, Number.NaN]);
    const after = pixels.findIndex((pixel, at) => at > 0 && pixels[at - 1][axis] < edge !== pixel[axis] < edge);
    if (after < 0) continue;
    const [from, to] = [pixels[after - 1], pixels[after]];
    const share = (edge - from[axis]) / (to[axis] - from[axis]);
    const style = { size: 9.5, color: '#73849a', anchor: 'middle' } as const;
    const half = surface.measure(label, style) / 2;
    const [x, y] = [from[0] + share * (to[0] - from[0]) + (meridian ? 0 : half), from[1] + share * (to[1] - from[1])];
    const box: [Point, Point] = [
      [x - half, y - 6],
      [x + half, y + 6],
    ];
    if (!box.every((corner) => inside(viewport.area, corner, 2)) || !room.isFree(box)) continue;
    room.take(box);
    surface.text(label, [x, y], style);
  }
}

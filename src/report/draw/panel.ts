// Draws a scene in a viewport, from the ground up. The page and the picture both come through here.
import { geoInterpolate } from 'd3-geo';
import type { Point, Report } from '../report.js';
import { drawBasemap, labelGraticule } from './basemap.js';
import { paintDensity, type Shading } from './density.js';
import { drawKeys } from './keys.js';
import { drawMarkers, drawTowns, drawUnusedSites, FreeSpace } from './labels.js';
import { shade } from './palette.js';
import { drawPlane } from './plane.js';
import type { Scene } from './scene.js';
import { INK, PAPER, type Pen, type Surface, tracePolyline } from './surface.js';
import type { Viewport } from './viewport.js';

export interface PanelOptions {
  /** Quicker and rougher, for a map in motion. */
  draft?: boolean;
  /** Leaves out towns and keys, for a small panel among many. */
  bare?: boolean;
  shading?: Shading;
}

/** One column has no second axis: its centres ride along the top, and its borders run the whole height. */
function onHistogram(viewport: Viewport): Viewport {
  const [near, far] = viewport.area;
  const xOf = (point: Point) => (viewport.project(point) as Point)[0];
  return {
    ...viewport,
    project: (point) => [xOf(point), near[1] + 18],
    trace(lines, pen) {
      for (const [from, to] of lines.filter((line) => line.length > 1 && line[0][1] !== line[1][1])) {
        pen.moveTo(xOf(from), near[1]);
        pen.lineTo(xOf(to), far[1]);
      }
    },
  };
}

/** A chevron short of the end of each leg that has room for one. */
function traceArrows(pen: Pen, viewport: Viewport, line: Point[]): void {
  for (const [at, end] of line.slice(1).entries()) {
    const [from, to] = [viewport.project(line[at]), viewport.project(end)];
    if (!from || !to || Math.hypot(to[0] - from[0], to[1] - from[1]) < 36) continue;
    // On a map a leg is a great circle, so its last stretch gives the heading.
    const [x, y] = viewport.projection ? (viewport.project(geoInterpolate(line[at], end)(0.95)) ?? from) : from;
    const heading = Math.atan2(y - to[1], x - to[0]);
    const back = ([left, top]: Point, length: number, turn: number): Point => [
      left + length * Math.cos(heading + turn),
      top + length * Math.sin(heading + turn),
    ];
    const tip = back(to, 15, 0);
    tracePolyline(pen, [back(tip, 8, -0.5), tip, back(tip, 8, 0.5)]);
  }
}

function drawLines(surface: Surface, viewport: Viewport, { borders, links, circles = [] }: Scene): void {
  for (const { line, color } of circles) {
    const style = { stroke: shade(color, 0.35).formatHex(), width: circles.length > 100 ? 0.7 : 1.3, opacity: 0.8 };
    surface.path((pen) => viewport.trace([line], pen), style);
  }
  for (const { lines, dashed } of borders) {
    const width = lines.length > 200 ? 0.6 : 1;
    if (!dashed) surface.path((pen) => viewport.trace(lines, pen), { stroke: PAPER, width: 2.6 * width, opacity: 0.6 });
    const style = { stroke: INK, width: dashed ? 0.9 : width, opacity: 0.62, dash: dashed ? [4, 3] : undefined };
    surface.path((pen) => viewport.trace(lines, pen), style);
  }
  for (const { line, color, faded, directed } of links) {
    if (!faded) surface.path((pen) => viewport.trace([line], pen), { stroke: PAPER, width: 4.5, opacity: 0.85 });
    const style = { stroke: shade(color, 0.35).formatHex(), width: faded ? 1 : 2, opacity: faded ? 0.35 : 1 };
    surface.path((pen) => viewport.trace([line], pen), style);
    if (directed) surface.path((pen) => traceArrows(pen, viewport, line), style);
  }
}

/** The keys go under the viewport, in a strip of KEYS_HEIGHT. */
export function drawPanel(
  surface: Surface,
  viewport: Viewport,
  report: Report,
  scene: Scene,
  options: PanelOptions = {},
): void {
  const { basemap, plane } = report;
  const histogram = plane?.kind === 'histogram';
  const marked = histogram ? onHistogram(viewport) : viewport;
  const [near, far] = viewport.area;
  const density = histogram ? undefined : scene.density;
  const painted = density && paintDensity(viewport, density, surface.resolution, options.shading);
  if (!options.bare) drawKeys(surface, viewport, painted);
  const room = new FreeSpace(surface, viewport.area);
  const drawContent = () => {
    if (painted) surface.image(painted.pixels);
    drawLines(surface, marked, scene);
    if (!options.bare) drawUnusedSites(surface, marked, scene.unusedSites ?? []);
    const markers = options.bare ? scene.markers.map((marker) => ({ ...marker, name: undefined })) : scene.markers;
    return drawMarkers(surface, marked, markers, room);
  };
  if (plane) {
    drawPlane(surface, viewport, plane, scene.density);
    surface.clipped(near[0], near[1], far[0] - near[0], far[1] - near[1], drawContent);
  } else if (basemap) {
    // The projection cuts its own shapes, which spares the rasteriser a mask.
    drawBasemap(surface, viewport, basemap, options.draft ? 2.5 : 0.6);
    const named = drawContent();
    if (options.bare) return;
    labelGraticule(surface, viewport, room);
    drawTowns(surface, viewport, basemap, room, named);
  }
}

// The strip under a panel: the scale bar, the count of rows out of view, and the density key.
import { geoDistance } from 'd3-geo';
import { RADIANS } from '../../borders/vector.js';
import { EARTH_RADIUS_KM } from '../../places/sphere.js';
import { counted } from '../../text/format.js';
import type { Point } from '../report.js';
import { depthAt, type Painted } from './density.js';
import { shade } from './palette.js';
import { INK, SOFT_INK, type Surface, type TextStyle, tracePolyline } from './surface.js';
import type { Viewport } from './viewport.js';
import { compact, lengthText } from './wording.js';

export const KEYS_HEIGHT = 36;

const SMALL: TextStyle = { size: 10.5, color: SOFT_INK };
const INSET = 10;
const RAMP = { width: 72, steps: 24 };

/** Measured from west to east across the middle of the viewport. */
function kmPerPixel(viewport: Viewport): number {
  const [west, east] = [-1, 1].map((side) => viewport.invert([viewport.width / 2 + side, viewport.height / 2]));
  return EARTH_RADIUS_KM * (west && east ? geoDistance(west, east) / 2 : RADIANS / viewport.scale[0]);
}

function drawScaleBar(surface: Surface, viewport: Viewport): void {
  const perPixel = kmPerPixel(viewport);
  const longest = perPixel * Math.min(140, viewport.width / 4);
  const power = 10 ** Math.floor(Math.log10(longest));
  const km = power * ([5, 2].find((multiple) => multiple * power <= longest) ?? 1);
  const [y, end] = [viewport.height + 28, INSET + km / perPixel];
  const bracket: Point[] = [
    [INSET, y - 5],
    [INSET, y],
    [end, y],
    [end, y - 5],
  ];
  surface.path((pen) => tracePolyline(pen, bracket), { stroke: INK, width: 1 });
  // Over more than a continent, no flat map keeps one scale.
  surface.text(
    lengthText(km, 'km') + (perPixel * viewport.width > 8000 ? ' at the centre' : ''),
    [INSET, y - 16],
    SMALL,
  );
}

function drawDensityKey(surface: Surface, viewport: Viewport, { radius, most }: Painted): void {
  const rounded = (value: number) => Number(value.toPrecision(2));
  const title = viewport.projection
    ? `Rows within ${lengthText(rounded(radius * kmPerPixel(viewport)), 'km')}`
    : 'Rows at a spot';
  const top = compact(rounded(Math.round(most)));
  const [right, y] = [viewport.width - INSET, viewport.height + 26];
  const end = right - surface.measure(top, SMALL) - 4;
  surface.text(title, [right, y - 14], { ...SMALL, anchor: 'end' });
  surface.text('1', [end - RAMP.width - 4, y], { ...SMALL, anchor: 'end' });
  for (let step = 0; step < RAMP.steps; step++) {
    const length = RAMP.width * (1 - step / RAMP.steps);
    const fill = shade('#79818f', depthAt(step / (RAMP.steps - 1), most)).formatHex();
    surface.path((pen) => pen.rect(end - length, y - 3.5, length, 7), { fill });
  }
  surface.text(top, [right, y], { ...SMALL, anchor: 'end' });
}

export function drawKeys(surface: Surface, viewport: Viewport, painted: Painted | undefined): void {
  if (viewport.projection) drawScaleBar(surface, viewport);
  if (painted && painted.most >= 2) drawDensityKey(surface, viewport, painted);
  if (!painted?.hidden) return;
  const middle: TextStyle = { ...SMALL, anchor: 'middle' };
  surface.text(counted(painted.hidden, 'row'), [viewport.width / 2, viewport.height + 12], middle);
  surface.text('out of view', [viewport.width / 2, viewport.height + 26], middle);
}

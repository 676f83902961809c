// Markers and names, placed in order of importance so that no two names collide.
import type { Basemap, Box, Point } from '../report.js';
import { inkOn } from './palette.js';
import type { Marker } from './scene.js';
import { INK, PAPER, type Pen, SOFT_INK, type Surface, type TextStyle, traceDisc, tracePolyline } from './surface.js';
import { inside, type Viewport } from './viewport.js';

const NAME: TextStyle = { size: 12.5, bold: true, halo: true };
const MINOR: TextStyle = { size: 10.5, color: SOFT_INK, halo: true };
const PIXELS_PER_TOWN = 26_000;
const TOWN_SPACING = 22;
/** Past this many centres in view, names and badges would cover the rows; past the next, plain numbers would. */
const MOST_NAMED = 40;
const MOST_NUMBERED = 250;

function boxAround([x, y]: Point, halfWidth: number, halfHeight = halfWidth): Box {
  return [
    [x - halfWidth, y - halfHeight],
    [x + halfWidth, y + halfHeight],
  ];
}

/** The room on a panel that is not yet written on. */
export class FreeSpace {
  readonly #taken: Box[] = [];

  constructor(
    private readonly surface: Surface,
    private readonly area: Box,
  ) {}

  take(box: Box): void {
    this.#taken.push(box);
  }

  isFree([min, max]: Box): boolean {
    return !this.#taken.some(
      ([near, far]) => min[0] < far[0] && max[0] > near[0] && min[1] < far[1] && max[1] > near[1],
    );
  }

  /** Writes the text at the first free spot `gap` from the point, and says whether there was one. */
  writeBeside(text: string, [x, y]: Point, gap: number, style: TextStyle): boolean {
    const [halfWidth, halfHeight] = [this.surface.measure(text, style) / 2 + 1, 0.62 * style.size];
    const [across, down] = [gap + halfWidth, gap + halfHeight];
    const spots: Point[] = [
      [x + across, y],
      [x - across, y],
      [x, y + down],
      [x, y - down],
    ];
    for (const spot of spots) {
      const box = boxAround(spot, halfWidth, halfHeight);
      if (!box.every((corner) => inside(this.area, corner, 2)) || !this.isFree(box)) continue;
      this.take(box);
      this.surface.text(text, spot, { ...style, anchor: 'middle' });
      return true;
    }
    return false;
  }
}

/** A numbered badge, or with no tag a dot. */
export function drawBadge(surface: Surface, marker: Omit<Marker, 'at'>, pixel: Point, radius: number): void {
  const { shape, faded, tag } = marker;
  const color = faded ? '#9aa1ac' : marker.color;
  const style: TextStyle = { size: 1.12 * radius, bold: true, anchor: 'middle' };
  const widening = tag ? Math.max(0, surface.measure(tag, style) / 2 - 0.76 * radius) : 0;
  const fillShape = (size: number, fill: string) =>
    surface.path(
      (pen) => {
        if (shape === 'square')
          return pen.rect(pixel[0] - size - widening, pixel[1] - size, 2 * (size + widening), 2 * size);
        pen.moveTo(pixel[0] + widening, pixel[1] - size);
        pen.arc(pixel[0] + widening, pixel[1], size, -Math.PI / 2, Math.PI / 2);
        pen.arc(pixel[0] - widening, pixel[1], size, Math.PI / 2, 1.5 * Math.PI);
        pen.closePath();
      },
      { fill },
    );
  const rim = Math.min(1.5, radius / 2.5);
  if (!faded) fillShape(radius + rim + 0.9, INK);
  fillShape(radius + rim, shape === 'ring' ? color : PAPER);
  fillShape(shape === 'ring' ? radius - rim : radius, shape === 'ring' ? PAPER : color);
  if (tag) surface.text(tag, pixel, { ...style, color: shape === 'ring' ? INK : faded ? PAPER : inkOn(color) });
}

/** Small hollow diamonds, which shrink as they crowd. */
export function drawUnusedSites(surface: Surface, viewport: Viewport, sites: readonly Point[]): void {
  const pixels = sites.map(viewport.project).filter((pixel): pixel is Point => !!pixel && inside(viewport.area, pixel));
  if (pixels.length === 0) return;
  const size = Math.min(4, Math.max(1.5, Math.sqrt((viewport.width * viewport.height) / pixels.length) / 20));
  const trace = (pen: Pen): void => {
    for (const [x, y] of pixels) {
      tracePolyline(pen, [
        [x, y - size],
        [x + size, y],
        [x, y + size],
        [x - size, y],
      ]);
      pen.closePath();
    }
  };
  surface.path(trace, { fill: PAPER, stroke: SOFT_INK, width: size / 4, opacity: 0.8 });
}

/** Draws the markers, and returns the names that it found room for. */
export function drawMarkers(
  surface: Surface,
  viewport: Viewport,
  markers: readonly Marker[],
  room: FreeSpace,
): Set<string> {
  const visible = markers
    .flatMap((marker) => {
      const pixel = viewport.project(marker.at);
      return pixel && inside(viewport.area, pixel) ? [{ marker, pixel }] : [];
    })
    .sort((a, b) => Number(a.marker.faded ?? false) - Number(b.marker.faded ?? false));
  const centers = visible.filter(({ marker }) => marker.shape !== 'dot' && !marker.faded).length;
  const roomEach = Math.sqrt((viewport.width * viewport.height) / Math.max(centers, 8));
  const full = Math.min(9.5, Math.max(6.5, roomEach / 14));

  const crowded = centers > MOST_NAMED;
  if (centers > MOST_NUMBERED) {
    surface.path(
      (pen) => {
        for (const { pixel } of visible) traceDisc(pen, pixel, Math.min(1.5, roomEach / 20));
      },
      { fill: INK },
    );
    for (const { marker, pixel } of visible) {
      if (marker.shape === 'square') drawBadge(surface, { ...marker, tag: undefined }, pixel, 2.5);
    }
    return new Set();
  }

  // A badge that would cover an earlier one loses its number, not its place: a disc shrinks, a ring goes round.
  const badges = visible.map(({ marker, pixel }) => {
    const numbered = marker.shape !== 'dot' && !crowded && !(marker.faded && visible.length > MOST_NAMED);
    if (numbered && room.isFree(boxAround(pixel, 0.45 * full))) {
      const radius = full * (marker.faded ? 0.8 : 1);
      room.take(boxAround(pixel, radius + 2));
      return { marker, pixel, radius, layer: 1 };
    }
    const around = numbered && marker.shape === 'ring';
    const small = marker.shape === 'square' ? 3.5 : crowded || marker.faded ? Math.min(2, roomEach / 25) : 2.8;
    const radius = around ? full + 4.5 : small;
    if (crowded) room.take(boxAround(pixel, radius + 1));
    return {
      marker: { ...marker, tag: undefined },
      tag: marker.tag,
      pixel,
      radius,
      layer: numbered && !around && !marker.faded ? 2 : 0,
    };
  });
  for (const { marker, pixel, radius } of badges.toReversed().sort((a, b) => a.layer - b.layer)) {
    drawBadge(surface, marker, pixel, radius);
  }
  for (const { tag, pixel, marker } of crowded ? badges : []) {
    if (tag && !marker.faded) room.writeBeside(tag, pixel, 3.5, { ...NAME, size: 9 });
  }

  const written = new Map<string, Point>();
  const named = crowded ? [] : badges.sort((a, b) => b.radius - a.radius);
  for (const { marker, pixel, radius } of named) {
    const style = marker.shape === 'dot' ? MINOR : { ...NAME, size: viewport.width < 620 ? 10.5 : NAME.size };
    const gap = radius + 4 + 2.2 * Math.max(0, (marker.tag?.length ?? 0) - 2);
    const twin = written.get(marker.name ?? '');
    if (twin && Math.hypot(twin[0] - pixel[0], twin[1] - pixel[1]) < 3 * TOWN_SPACING) continue;
    if (marker.name && room.writeBeside(marker.name, pixel, gap, style)) written.set(marker.name, pixel);
  }
  return new Set(written.keys());
}

/** The largest towns that have room, but for those a centre is already named after. */
export function drawTowns(
  surface: Surface,
  viewport: Viewport,
  { towns }: Basemap,
  room: FreeSpace,
  named: Set<string>,
): void {
  const most = (viewport.width * viewport.height) / PIXELS_PER_TOWN;
  const shown: Point[] = [];
  for (const [name, lon, lat] of towns) {
    const pixel = viewport.project([lon, lat]);
    if (!pixel || !inside(viewport.area, pixel, 8) || named.has(name)) continue;
    const crowded = shown.some(([x, y]) => Math.hypot((x - pixel[0]) / 2, y - pixel[1]) < 2 * TOWN_SPACING);
    if (crowded || !room.isFree(boxAround(pixel, 5)) || !room.writeBeside(name, pixel, 4, MINOR)) continue;
    room.take(boxAround(pixel, 3));
    surface.path((pen) => traceDisc(pen, pixel, 2), { fill: PAPER, stroke: SOFT_INK, width: 1 });
    if (shown.push(pixel) >= most) return;
  }
}

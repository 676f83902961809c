// Rows as pixels. A pixel takes the colour of the cluster that leads there, and its shade from the rows near it.
import type { DensityCells } from '../report.js';
import { shade } from './palette.js';
import type { Pixels } from './surface.js';
import type { Placed, Viewport } from './viewport.js';

export interface Density {
  cells: DensityCells;
  /** Each cell's index into `colors`, or -1 for a cell in the grey background. */
  owners: Int32Array;
  colors: string[];
}

/** Panels that share these can be compared by eye. */
export interface Shading {
  /** A row counts at every pixel this near. */
  radius: number;
  /** The count that gets the deepest shade. */
  most: number;
}

export interface Painted extends Shading {
  pixels: Pixels;
  /** The rows that lie out of the viewport. */
  hidden: number;
}

interface Tally {
  rows: Float32Array;
  owners: Int32Array;
  leads: Float32Array;
}

const SHADES = 48;
const BACKGROUND = '#b4b9c1';
const LARGEST_DOT = 6;

/** From -1 to 1. A narrow range of counts gets a narrow range of shades, so that lone rows are not pale. */
export function depthAt(share: number, most: number): number {
  return (2 * share - 1) * Math.min(1, Math.log10(most) / 3);
}

function rampOf(color: string, most: number): Uint8Array {
  const ramp = new Uint8Array(3 * SHADES);
  for (let step = 0; step < SHADES; step++) {
    const { r, g, b } = shade(color, depthAt(step / (SHADES - 1), most));
    ramp.set([r, g, b], 3 * step);
  }
  return ramp;
}

function survey({ area: [near, far], width, height }: Viewport, { x, y }: Placed, rows: Float64Array) {
  const columns = (width >> 1) + 1;
  const taken = new Uint8Array(columns * ((height >> 1) + 1));
  let [spots, hidden] = [0, 0];
  for (let cell = 0; cell < x.length; cell++) {
    if (x[cell] >= near[0] && x[cell] <= far[0] && y[cell] >= near[1] && y[cell] <= far[1]) {
      const spot = (y[cell] >> 1) * columns + (x[cell] >> 1);
      spots += 1 - taken[spot];
      taken[spot] = 1;
    } else hidden += rows[cell];
  }
  return { spots, hidden };
}

/** Adds each chosen cell's rows over a disc with an edge `soft` wide. Lengths are in device pixels. */
function tally(
  { x, y }: Placed,
  { cells, owners }: Density,
  background: boolean,
  { width, height }: Pixels,
  { resolution, radius, soft }: { resolution: number; radius: number; soft: number },
): Tally {
  const rows = new Float32Array(width * height);
  const leaders = new Int32Array(width * height);
  const leads = new Float32Array(width * height);
  const reach = radius + soft / 2;
  for (let cell = 0; cell < x.length; cell++) {
    const owner = owners[cell];
    if (owner < 0 !== background) continue;
    const cx = x[cell] * resolution - 0.5;
    const cy = y[cell] * resolution - 0.5;
    if (!(cx > -reach && cx < width + reach && cy > -reach && cy < height + reach)) continue;
    const left = Math.max(0, Math.ceil(cx - reach));
    const right = Math.min(width - 1, Math.floor(cx + reach));
    const bottom = Math.min(height - 1, Math.floor(cy + reach));
    for (let py = Math.max(0, Math.ceil(cy - reach)); py <= bottom; py++) {
      for (let px = left; px <= right; px++) {
        const cover = (reach - Math.sqrt((px - cx) * (px - cx) + (py - cy) * (py - cy))) / soft;
        if (cover <= 0) continue;
        const pixel = py * width + px;
        const added = cover < 1 ? cover * cover * cells.rows[cell] : cells.rows[cell];
        rows[pixel] += added;
        // Boyer and Moore's vote: a cluster with most of a pixel's rows ends as its leader.
        if (leaders[pixel] === owner) leads[pixel] += added;
        else {
          if (added > leads[pixel]) leaders[pixel] = owner;
          leads[pixel] = Math.abs(leads[pixel] - added);
        }
      }
    }
  }
  return { rows, owners: leaders, leads };
}

function lay({ rgba }: Pixels, { rows, owners }: Tally, rampFor: (owner: number) => Uint8Array, most: number): void {
  const perLog = most > 1 ? (SHADES - 1) / Math.log(most) : 0;
  for (let pixel = 0; pixel < rows.length; pixel++) {
    const count = rows[pixel];
    if (count === 0) continue;
    const step = count > 1 ? Math.min(SHADES - 1, Math.round(Math.log(count) * perLog)) : 0;
    const alpha = count < 1 ? 255 * Math.sqrt(count) : 255;
    if (alpha < rgba[4 * pixel + 3] / 2) continue;
    const ramp = rampFor(owners[pixel]);
    rgba[4 * pixel] = ramp[3 * step];
    rgba[4 * pixel + 1] = ramp[3 * step + 1];
    rgba[4 * pixel + 2] = ramp[3 * step + 2];
    rgba[4 * pixel + 3] = Math.max(alpha, rgba[4 * pixel + 3]);
  }
}

export function paintDensity(
  viewport: Viewport,
  density: Density,
  resolution: number,
  shared?: Partial<Shading>,
): Painted {
  const placed = viewport.place(density.cells);
  const { spots, hidden } = survey(viewport, placed, density.cells.rows);
  const pitch = Math.max(...density.cells.pitch.map((side, axis) => side * viewport.scale[axis]));
  // Few rows get large dots; and dots must overlap where cells are full, or the grid would show.
  const roomy = 2.2 * (Math.sqrt(viewport.width * viewport.height) / Math.max(1, spots)) ** 0.25;
  const radius = shared?.radius ?? Math.min(LARGEST_DOT, Math.max(0.9, Math.min(4, roomy), 0.85 * pitch));
  const soft = Math.max(1, pitch > 2 * LARGEST_DOT ? 0 : Math.min(1.2 * radius, pitch) * resolution);
  const dot = { resolution, radius: radius * resolution, soft };

  const [width, height] = [Math.round(viewport.width * resolution), Math.round(viewport.height * resolution)];
  const pixels = { width, height, rgba: new Uint8ClampedArray(4 * width * height) };
  const front = tally(placed, density, false, pixels, dot);
  let most = shared?.most ?? 1;
  for (let pixel = 0; pixel < front.rows.length; pixel++) if (front.rows[pixel] > most) most = front.rows[pixel];
  if (density.owners.includes(-1)) {
    const grey = rampOf(BACKGROUND, most).map((value) => 90 + 0.62 * value);
    lay(pixels, tally(placed, density, true, pixels, dot), () => grey, most);
  }
  const byColor = new Map([...new Set(density.colors)].map((color) => [color, rampOf(color, most)]));
  const ramps = density.colors.map((color) => byColor.get(color) as Uint8Array);
  lay(pixels, front, (owner) => ramps[owner], most);
  return { pixels, radius, most, hidden };
}

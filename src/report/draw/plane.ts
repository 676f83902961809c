// The axes of a plane, and the bars that stand for the rows of a single column.
import { tickStep, ticks } from 'd3-array';
import { grouped } from '../../text/format.js';
import type { Plane, Point } from '../report.js';
import type { Density } from './density.js';
import { fitText, RULE, SOFT_INK, type Surface, type TextStyle, tracePolyline } from './surface.js';
import type { Viewport } from './viewport.js';
import { compact } from './wording.js';

const TICK: TextStyle = { size: 11, color: SOFT_INK };
const TITLE: TextStyle = { size: 12, bold: true, anchor: 'middle' };
const BAR_PIXELS = 9;

/** As short as it can be while neighbouring ticks still differ. */
function tickText(value: number, step: number): string {
  if (value === 0) return '0';
  if (step >= 1000 && Math.abs(value) < 100 * step) return compact(value);
  if (step < 1e-5) return value.toExponential(Math.min(15, Math.max(0, Math.ceil(Math.log10(Math.abs(value) / step)))));
  return grouped(value, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
}

function drawAxis(surface: Surface, viewport: Viewport, axis: 0 | 1, [from, to]: Point, title: string): void {
  const [near, far] = viewport.area;
  const length = far[axis] - near[axis];
  const count = Math.max(2, length / (axis === 0 ? 110 : 70));
  const step = Math.abs(tickStep(from, to, count));
  for (const value of ticks(from, to, count)) {
    const pixel = near[axis] + (length * (value - from)) / (to - from);
    const line = [near, far].map(([x, y]): Point => (axis === 0 ? [pixel, y] : [x, pixel]));
    surface.path((pen) => tracePolyline(pen, line), { stroke: '#eceef2', width: 1 });
    const style: TextStyle = { ...TICK, anchor: axis === 0 ? 'middle' : 'end' };
    surface.text(tickText(value, step), axis === 0 ? [pixel, far[1] + 12] : [near[0] - 6, pixel], style);
  }
  const middle = (near[axis] + far[axis]) / 2;
  const at: Point = axis === 0 ? [middle, viewport.height - 10] : [9, middle];
  surface.text(fitText(surface, title, TITLE, length), at, { ...TITLE, upward: axis === 1 });
}

/** Bars begin at round values and are a round number wide, so that whole numbers fall evenly among them. */
function drawBars(surface: Surface, viewport: Viewport, { cells, owners, colors }: Density, [from, to]: Point): void {
  const [near, far] = viewport.area;
  const step = tickStep(0, Math.max(BAR_PIXELS / viewport.scale[0], 4 * cells.pitch[0]), 1);
  const bars = new Map<number, Map<number, number>>();
  for (const [cell, x] of cells.x.entries()) {
    if (x < from - step || x > to + step) continue;
    const index = Math.floor(x / step + 0.01);
    const bar = bars.get(index) ?? new Map<number, number>();
    bars.set(index, bar.set(owners[cell], (bar.get(owners[cell]) ?? 0) + cells.rows[cell]));
  }
  const heights = [...bars.values()].map((bar) => [...bar.values()].reduce((sum, rows) => sum + rows, 0));
  const top = 1.14 * Math.max(4, ...heights);
  drawAxis(surface, viewport, 1, [top, 0], `Rows in each ${tickText(step, step)}`);
  surface.clipped(near[0], near[1], far[0] - near[0], far[1] - near[1], () => {
    for (const [index, bar] of bars) {
      const left = near[0] + (index * step - from) * viewport.scale[0];
      let base = far[1];
      for (const [owner, rows] of bar) {
        // One row among millions still shows.
        const height = Math.max(1.5, ((far[1] - near[1]) * rows) / top);
        base -= height;
        surface.path((pen) => pen.rect(left, base, step * viewport.scale[0] - 1, height), {
          fill: colors[owner] ?? RULE,
        });
      }
    }
  });
}

/** Draws the axes, and for one column the rows too. */
export function drawPlane(surface: Surface, viewport: Viewport, plane: Plane, density: Density | undefined): void {
  const [near, far] = viewport.area;
  const [first, last] = [viewport.invert(near), viewport.invert(far)] as Point[];
  drawAxis(surface, viewport, 0, [first[0], last[0]], plane.axes[0]);
  if (plane.kind !== 'histogram') drawAxis(surface, viewport, 1, [first[1], last[1]], plane.axes[1]);
  else if (density) drawBars(surface, viewport, density, [first[0], last[0]]);
  surface.path((pen) => pen.rect(near[0], near[1], far[0] - near[0], far[1] - near[1]), { stroke: RULE, width: 1 });
}

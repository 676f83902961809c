// The charts beside the maps. Each is one SVG element, made in a browser's document or a stand-in for it.
import * as Plot from '@observablehq/plot';
import { figure } from '../../text/format.js';
import { meanDistanceOf } from '../../text/results.js';
import type { Report, SpeedUps, View } from '../report.js';
import { PALETTE } from './palette.js';
import { INK, PAPER, SOFT_INK } from './surface.js';
import { compact, costUnit, lengthText } from './wording.js';

export type Chart = ReturnType<typeof Plot.plot>;

export interface Sheet {
  document: Plot.PlotOptions['document'];
  width: number;
  height: number;
}

export interface Curve {
  title: string;
  hint: string;
  fromZero?: boolean;
  of(view: View): number | null | undefined;
}

const [ACCENT, HIGHLIGHT] = PALETTE;

export function chart(sheet: Sheet, ariaLabel: string, options: Plot.PlotOptions): Chart {
  return Plot.plot({
    marginLeft: 48,
    marginRight: 14,
    marginTop: 14,
    marginBottom: 36,
    ...sheet,
    ariaLabel,
    ...options,
  });
}

function wholeAxis(label: string, [first, last]: number[], width: number): Plot.ScaleOptions {
  const step = [1, 2, 5, 10, 20, 50, 100, 200, 500].find((size) => (last - first) / size < width / 42) ?? 1000;
  const start = Math.ceil(first / step) * step;
  const ticks = Array.from({ length: Math.floor((last - start) / step) + 1 }, (_, at) => start + at * step);
  const domain = first === last ? [first - 1, last + 1] : [first, last];
  return { label, domain, ticks, tickFormat: 'd', inset: 8, labelAnchor: 'center', labelArrow: false, tickSize: 4 };
}

const VALUE_AXIS: Plot.ScaleOptions = { label: null, grid: true, tickSize: 0, ticks: 4, tickFormat: compact };

export function sweepCurves({ views }: Report): Curve[] {
  const [{ unit }] = views;
  const curves: Curve[] = [
    { title: `Cost${costUnit(views[0])}`, hint: 'look for the elbow', fromZero: true, of: (view) => view.cost },
    {
      title: `Mean distance${unit === 'none' ? '' : ` (${unit})`}`,
      hint: 'from a row to its centre',
      fromZero: true,
      of: (view) => meanDistanceOf(view.clusters),
    },
    { title: 'Silhouette', hint: 'higher is better', of: (view) => view.scores?.silhouette },
    { title: 'Calinski-Harabasz', hint: 'higher is better', of: (view) => view.scores?.calinskiHarabasz },
    { title: 'Davies-Bouldin', hint: 'lower is better', of: (view) => view.scores?.daviesBouldin },
  ];
  return curves.filter((curve) => views.some((view) => Number.isFinite(curve.of(view))));
}

/** One measure against k, with a dashed line at the suggested k and a ring at the one shown. */
export function sweepChart(sheet: Sheet, report: Report, curve: Curve, shown: View): Chart {
  const points = report.views.map((view) => ({ k: view.clusters.length, value: curve.of(view), view }));
  const at = { x: 'k', y: 'value' };
  return chart(sheet, `${curve.title} against k`, {
    x: wholeAxis('k', [points[0].k, points[points.length - 1].k], sheet.width),
    y: { ...VALUE_AXIS, nice: true, zero: curve.fromZero },
    marks: [
      Plot.ruleX([report.sweep?.suggested], { stroke: SOFT_INK, strokeDasharray: '3 3' }),
      Plot.line(points, { ...at, stroke: ACCENT, strokeWidth: 1.8 }),
      Plot.dot(points.length <= 40 ? points : [], { ...at, fill: ACCENT, r: 2.4 }),
      Plot.dot(
        points.filter(({ view }) => view === shown),
        { ...at, fill: HIGHLIGHT, stroke: PAPER, strokeWidth: 1.5, r: 5.5 },
      ),
    ],
  });
}

/** How far the centres moved at each update, or under `--stop cost` the cost. */
export function convergenceChart(sheet: Sheet, { history, stop, tol, unit, sse, rows }: View): Chart {
  // Less than this is rounding error.
  const noise = 1e-9 * Math.sqrt(sse / rows.used);
  const byCost = stop === 'cost';
  const values = history.map(({ movement, cost }) => (byCost ? (cost ?? 0) : movement < noise ? 0 : movement));
  const sizes = [...values, byCost ? 0 : tol].filter((value) => value > 0);
  // A logarithmic axis has no zero, so a standstill is drawn on a floor of its own.
  const floor =
    10 ** Math.floor(Math.log10(sizes.length > 0 ? Math.min(...sizes) : 1) - (values.includes(0) ? 1 : 0.01));
  const ceiling = 10 ** Math.ceil(Math.log10(Math.max(10 * floor, ...sizes)) - 1e-9);
  const decades = Math.round(Math.log10(ceiling / floor));
  const stride = Math.ceil(decades / 5);
  const ticks = Array.from({ length: Math.floor(decades / stride) + 1 }, (_, at) => floor * 10 ** (at * stride));
  const tickFormat = (value: number) => (value === floor && values.includes(0) ? '0' : lengthText(value, unit));
  const points = values.map((value, at) => ({ x: at + 1, y: byCost ? value : Math.max(floor, value) }));
  const tolerance = byCost || tol === 0 ? [] : [tol];
  return chart(sheet, 'Convergence', {
    marginLeft: 62,
    x: wholeAxis('Iteration', [1, points.length], sheet.width),
    y: byCost
      ? { ...VALUE_AXIS, nice: true }
      : { ...VALUE_AXIS, type: 'log', domain: [floor, ceiling], ticks, tickFormat },
    marks: [
      Plot.ruleY(tolerance, { stroke: SOFT_INK, strokeDasharray: '3 3' }),
      Plot.text(tolerance, { y: (value) => value, text: () => 'tolerance', frameAnchor: 'left', dx: 4, dy: -8 }),
      Plot.line(points, { x: 'x', y: 'y', stroke: ACCENT, strokeWidth: 1.8 }),
      Plot.dot(points.length <= 40 ? points : [], { x: 'x', y: 'y', fill: ACCENT, r: 2.6 }),
    ],
  });
}

export function speedUpChart(sheet: Sheet, { rows, cores }: SpeedUps): Chart {
  const most = Math.max(2, ...rows.map(({ threads }) => threads));
  const ideal = [1, Math.min(cores, most), most].map((threads) => ({ threads, speedUp: Math.min(cores, threads) }));
  const top = Math.max(...[...ideal, ...rows].map(({ speedUp }) => speedUp));
  const at = { x: 'threads', y: 'speedUp' };
  return chart(sheet, 'Speed-up against threads', {
    marginTop: 24,
    marginRight: 24,
    marginBottom: 42,
    x: {
      ...wholeAxis('Threads', [1, most], sheet.width),
      ...(most <= 24 && { ticks: rows.map(({ threads }) => threads) }),
    },
    y: { ...VALUE_AXIS, domain: [0, top], nice: true, ticks: 6, tickFormat: (value: number) => `${figure(value)}×` },
    marks: [
      Plot.ruleY([0], { stroke: SOFT_INK }),
      Plot.line(ideal, { ...at, stroke: SOFT_INK, strokeWidth: 1.2, strokeDasharray: '5 4' }),
      Plot.line(rows, { ...at, stroke: ACCENT, strokeWidth: 2.4 }),
      Plot.dot(rows, { ...at, fill: ACCENT, stroke: PAPER, r: 5 }),
      Plot.text(rows, {
        ...at,
        text: ({ speedUp }) => `${speedUp.toFixed(2)}×`,
        dx: 9,
        dy: 17,
        fill: INK,
        fontWeight: 600,
      }),
    ],
  });
}

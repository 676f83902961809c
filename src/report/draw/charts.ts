// The charts beside the maps. Each is one SVG element, made in a browser's document or a stand-in for it.
import * as Plot from '@observablehq/plot';
import { figure, shorten } from '../../text/format.js';
import type { Report, SpeedUps, View } from '../report.js';
import { PALETTE } from './palette.js';
import { INK, PAPER, SOFT_INK } from './surface.js';
import { compact, costUnit, lengthText, standardScores } from './wording.js';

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
const MOST_PROFILE_COLUMNS = 24;
const MOST_PROFILE_CLUSTERS = 60;

function chart(sheet: Sheet, ariaLabel: string, options: Plot.PlotOptions): Chart {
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
  const curves: Curve[] = [
    { title: `Cost${costUnit(views[0].unit)}`, hint: 'look for the elbow', fromZero: true, of: (view) => view.sse },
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

/** The columns on which the centres differ most, in the input's order, and the clusters that fit. */
export function profileExtent(report: Report, view: View): { columns: number[]; clusters: number; height: number } {
  const scores = view.clusters.map((cluster) => standardScores(report, cluster));
  const reach = report.columns.map((_, column) => scores.reduce((sum, row) => sum + row[column] ** 2, 0));
  const columns = [...reach.keys()]
    .sort((a, b) => reach[b] - reach[a])
    .slice(0, MOST_PROFILE_COLUMNS)
    .sort((a, b) => a - b);
  return { columns, clusters: Math.min(MOST_PROFILE_CLUSTERS, view.clusters.length), height: 26 * columns.length + 44 };
}

export function profileCaption(report: Report, view: View): string {
  const { columns, clusters } = profileExtent(report, view);
  const parts = [
    'Each centre in the input’s units. Red is above the mean of all rows, blue below; full colour is 2 standard deviations.',
  ];
  if (columns.length < report.columns.length)
    parts.push(`These ${columns.length} columns set the clusters apart most.`);
  if (clusters < view.clusters.length) parts.push(`The first ${clusters} clusters are shown.`);
  return parts.join(' ');
}

/** Every centre on every column, coloured by how far it lies from the mean. */
export function profileChart(sheet: Sheet, report: Report, view: View, chosen?: number): Chart {
  const { columns, clusters } = profileExtent(report, view);
  const shown = view.clusters.slice(0, clusters);
  const cells = shown.flatMap((cluster, index) => {
    const scores = standardScores(report, cluster);
    const opacity = chosen === undefined || chosen === index ? 1 : 0.25;
    return columns.map((column) => ({
      id: cluster.id,
      column,
      score: scores[column],
      value: cluster.center[column],
      opacity,
    }));
  });
  const nameOf = (column: number) => shorten(report.columns[column], 20);
  const marginLeft = 16 + 6.2 * Math.max(...columns.map((column) => nameOf(column).length));
  const cellWidth = (sheet.width - marginLeft) / clusters;
  const at = { x: 'id', y: 'column', opacity: 'opacity' };
  type Cell = (typeof cells)[number];
  return chart(sheet, 'Profile of the centres', {
    marginLeft,
    marginRight: 2,
    marginTop: 40,
    marginBottom: 4,
    padding: 0,
    x: { type: 'band', axis: 'top', label: null, tickSize: 0, tickPadding: 22 },
    y: { type: 'band', label: null, tickSize: 0, tickFormat: nameOf },
    color: {
      type: 'linear',
      domain: [-2, 0, 2],
      range: ['#2a62ab', '#f5f5f3', '#b8323f'],
      clamp: true,
      interpolate: 'lab',
    },
    opacity: { type: 'identity' },
    marks: [
      Plot.cell(cells, { ...at, fill: 'score', inset: 1, rx: 2 }),
      ...shown.map(({ id, color }) =>
        Plot.dot([id], { x: (each) => each, frameAnchor: 'top', dy: -11, r: 5, fill: PALETTE[color] }),
      ),
      ...[false, true].map((deep) =>
        Plot.text(
          cells.filter(({ score }) => cellWidth >= 36 && Math.abs(score) > 1.35 === deep),
          {
            ...at,
            text: ({ value }: Cell) =>
              Math.abs(value) < 1e4 ? figure(value, Math.abs(value) < 1 ? 2 : 3) : compact(value),
            fill: deep ? PAPER : INK,
          },
        ),
      ),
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

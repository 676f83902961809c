// The chart of every centre on every trait.
import * as Plot from '@observablehq/plot';
import { figure, shorten } from '../../text/format.js';
import { shareText } from '../../text/results.js';
import type { Report, View } from '../report.js';
import { type Chart, chart, type Sheet } from './charts.js';
import { PALETTE } from './palette.js';
import { INK, PAPER } from './surface.js';
import { strengthOf, type Trait, traitsOf } from './traits.js';
import { compact } from './wording.js';

const MOST_TRAITS = 24;
const MOST_CLUSTERS = 60;

/** The traits on which the centres differ most, in their own order, and the clusters that fit. */
export function profileExtent(report: Report, view: View): { traits: Trait[]; clusters: number; height: number } {
  const all = traitsOf(report, view);
  const telling = all.map((trait) => view.clusters.reduce((sum, cluster) => sum + strengthOf(trait, cluster) ** 2, 0));
  const traits = [...all.keys()]
    .sort((a, b) => telling[b] - telling[a])
    .slice(0, MOST_TRAITS)
    .sort((a, b) => a - b)
    .map((at) => all[at]);
  return { traits, clusters: Math.min(MOST_CLUSTERS, view.clusters.length), height: 26 * traits.length + 44 };
}

export function profileCaption(report: Report, view: View): string {
  const { traits, clusters } = profileExtent(report, view);
  const shares = traits.some(({ isShare }) => isShare);
  const numbers = view.distance === 'cosine' ? 'Each centre as a unit vector' : 'Each centre in the input’s units';
  const what = traits.every(({ isShare }) => isShare)
    ? 'Each value’s share of each cluster'
    : numbers + (shares ? ', and each value’s share' : '');
  return [
    `${what}. Red is above the mean of all rows, blue below; full colour is 2 standard deviations.`,
    traits.length < traitsOf(report, view).length && `These ${traits.length} set the clusters apart most.`,
    clusters < view.clusters.length && `The first ${clusters} clusters are shown.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function cellText({ isShare }: Trait, value: number): string {
  if (isShare) return value > 0 ? shareText(value) : '';
  return Math.abs(value) < 1e4 ? figure(value, Math.abs(value) < 1 ? 2 : 3) : compact(value);
}

/** Coloured by how far each centre lies from the mean. */
export function profileChart(sheet: Sheet, report: Report, view: View, chosen?: number): Chart {
  const { traits, clusters } = profileExtent(report, view);
  const shown = view.clusters.slice(0, clusters);
  const cells = shown.flatMap((cluster, index) =>
    traits.map((trait, line) => ({
      id: cluster.id,
      line,
      score: trait.score(cluster),
      text: cellText(trait, trait.of(cluster)),
      opacity: chosen === undefined || chosen === index ? 1 : 0.25,
    })),
  );
  const names = traits.map(({ name }) => shorten(name, 26));
  const marginLeft = 16 + 6.8 * Math.max(0, ...names.map(({ length }) => length));
  const cellWidth = (sheet.width - marginLeft) / clusters;
  const at = { x: 'id', y: 'line', opacity: 'opacity' };
  return chart(sheet, 'Profile of the centres', {
    marginLeft,
    marginRight: 2,
    marginTop: 40,
    marginBottom: 4,
    padding: 0,
    x: { type: 'band', axis: 'top', label: null, tickSize: 0, tickPadding: 22 },
    y: { type: 'band', label: null, tickSize: 0, tickFormat: (line: number) => names[line] },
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
          { ...at, text: 'text', fill: deep ? PAPER : INK },
        ),
      ),
    ],
  });
}

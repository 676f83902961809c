// The charts, figures and controls around the maps.

import type { RowCounts } from '../../result.js';
import { counted, figure, grouped, shorten } from '../../text/format.js';
import { coveredText, meanDistanceOf } from '../../text/results.js';
import { type Chart, convergenceChart, type Sheet, sweepChart, sweepCurves } from '../draw/charts.js';
import { profileCaption, profileChart, profileExtent } from '../draw/profile.js';
import { costUnit, lengthText, suggestionOf } from '../draw/wording.js';
import type { Report, View } from '../report.js';
import type { Choice } from './choice.js';
import { button, card, element, onWidth } from './dom.js';

const PLAY_MS = 900;
const MOVEMENTS = {
  max: 'the farthest that a centre moved',
  sum: 'how far the centres moved in all',
  mean: 'how far the centres moved on average',
};

/** A chart that is drawn again when the choice or its width changes. */
function liveChart(choice: Choice, draw: (sheet: Omit<Sheet, 'height'>) => Chart | undefined): HTMLElement {
  const root = element('div', { class: 'chart' });
  const redraw = () => {
    if (root.clientWidth > 0) root.replaceChildren(draw({ document, width: root.clientWidth }) ?? '');
  };
  onWidth(root, redraw);
  choice.watch(redraw);
  return root;
}

function liveText(choice: Choice, text: () => string): HTMLElement {
  const paragraph = element('p', { class: 'note' });
  choice.watch(() => {
    paragraph.textContent = text();
  });
  return paragraph;
}

function playButton(report: Report, choice: Choice): HTMLElement {
  let timer: number | undefined;
  const advance = () => choice.show((choice.index + 1) % report.views.length);
  const toggle = () => {
    clearInterval(timer);
    timer = timer === undefined ? window.setInterval(advance, PLAY_MS) : undefined;
    play.setAttribute('aria-pressed', `${timer !== undefined}`);
  };
  const play = button({ 'aria-pressed': false }, toggle, 'Play');
  return play;
}

/** Picks the k of a sweep or the group of a series. */
export function slider(report: Report, choice: Choice): HTMLElement {
  const label = report.series?.by ?? 'Clusters';
  const input = element('input', { type: 'range', id: 'view', min: 0, max: report.views.length - 1 });
  const output = element('output', { for: 'view' });
  input.addEventListener('input', () => choice.show(input.valueAsNumber));
  choice.watch(() => {
    input.value = `${choice.index}`;
    input.setAttribute('aria-valuetext', choice.view.name);
    output.textContent = choice.view.name;
  });
  const play = report.series && playButton(report, choice);
  return element('div', { class: 'slider' }, element('label', { for: 'view' }, label), input, output, play);
}

export function sweepCard(report: Report, choice: Choice, sweep: NonNullable<Report['sweep']>): HTMLElement {
  const curves = sweepCurves(report).map((curve) => {
    let chart: Chart;
    const root = liveChart(choice, (sheet) => {
      chart = sweepChart({ ...sheet, height: sheet.width < 220 ? 130 : 160 }, report, curve, choice.view);
      return chart;
    });
    root.addEventListener('click', ({ clientX }) => {
      const k = chart.scale('x')?.invert?.(clientX - root.getBoundingClientRect().left);
      const gaps = report.views.map(({ clusters }) => Math.abs(clusters.length - k));
      choice.show(gaps.indexOf(Math.min(...gaps)));
    });
    return element('figure', {}, element('figcaption', {}, element('b', {}, curve.title), ` ${curve.hint}`), root);
  });
  return card('sweep', suggestionOf(sweep), element('div', { class: 'curves' }, ...curves), slider(report, choice));
}

export function profileCard(report: Report, choice: Choice): HTMLElement {
  const chart = liveChart(choice, (sheet) => {
    const { height, clusters } = profileExtent(report, choice.view);
    const width = Math.max(140 + 24 * clusters, Math.min(sheet.width, 160 + 170 * clusters));
    return profileChart({ ...sheet, width, height }, report, choice.view, choice.chosen);
  });
  chart.tabIndex = 0;
  return card(
    'profile',
    'Profile of the centres',
    liveText(choice, () => profileCaption(report, choice.view)),
    chart,
  );
}

export function convergenceCard(choice: Choice): HTMLElement {
  const caption = liveText(choice, () => {
    const { converged, iterations, stop } = choice.view;
    const outcome = `${converged ? 'Converged' : 'Stopped before converging'} after ${counted(iterations, 'iteration')} over all rows.`;

    return `${outcome} Shown is ${stop === 'cost' ? `the cost${costUnit(choice.view)}` : MOVEMENTS[stop]}.`;
  });
  const chart = liveChart(choice, (sheet) =>
    choice.view.history.length > 0 ? convergenceChart({ ...sheet, height: 170 }, choice.view) : undefined,
  );
  return card('convergence', 'Convergence', caption, chart);
}

type Figure = [term: string, value: string];

function rowFigures(rows: RowCounts): Figure[] {
  return (['read', 'used', 'filtered', 'rejected'] as const).map((name) => [`Rows ${name}`, grouped(rows[name])]);
}

function comparisonFigures({ rows, costs, unit, unmatched }: NonNullable<Report['comparison']>): Figure[] {
  const figures = rows ? rowFigures(rows) : [];
  for (const side of ['a', 'b'] as const) {
    const name = side.toUpperCase();
    if (costs) figures.push([`Cost${costUnit({ unit })} of ${name}`, figure(costs[side], 6)]);
    figures.push([`Centres of ${name} with no pair`, shorten(unmatched[side].join(', '), 60) || 'none']);
  }
  return figures;
}

function fitFigures({ series, views }: Report, view: View): Figure[] {
  const { rows, name, unit, cost, covered, limits } = view;
  const figures = rowFigures(series?.rows ?? rows);
  const within = series ? ` in ${name}` : views.length > 1 ? ` at ${name}` : '';
  if (series) figures.push([`Rows used${within}`, grouped(rows.used)]);
  figures.push([`Cost${costUnit(view)}${within}`, figure(cost, 6)]);
  const mean = meanDistanceOf(view.clusters);
  if (mean !== undefined) figures.push([`Mean distance${within}`, lengthText(mean, unit)]);
  if (covered !== undefined && limits?.maxRadius !== undefined) {
    figures.push([`Within ${lengthText(limits.maxRadius, unit)}`, coveredText(covered)]);
  }
  return figures;
}

export function countsCard(report: Report, choice: Choice): HTMLElement {
  const list = element('dl');
  choice.watch(() => {
    const figures = report.comparison ? comparisonFigures(report.comparison) : fitFigures(report, choice.view);
    list.replaceChildren(
      ...figures.map(([term, value]) => element('div', {}, element('dt', {}, term), element('dd', {}, value))),
    );
  });
  return card('counts', 'Counts', list);
}

export function commandCard({ command }: Report): HTMLElement {
  // A line must not break between a flag's dashes.
  const parts = command
    .split(/(?<= )(--?[a-z-]{1,20})/)
    .map((part, at) => (at % 2 === 1 ? element('span', {}, part) : part));
  const code = element('code', {}, ...parts);
  const copy = async () => {
    getSelection()?.selectAllChildren(code);
    // Where the clipboard is refused, the command stays selected for the reader to copy.
    const copied = await navigator.clipboard?.writeText(command).then(
      () => true,
      () => false,
    );
    action.textContent = copied ? 'Copied' : 'Selected';
  };
  const action = button({}, copy, 'Copy');
  return card('command', 'To repeat this result', element('pre', {}, code), action);
}

// The page's script: unpacks the report and lays out its cards.
import { fromPayload } from '../payload.js';
import type { Report } from '../report.js';
import { commandCard, convergenceCard, countsCard, profileCard, slider, sweepCard } from './cards.js';
import { Choice } from './choice.js';
import { card, element } from './dom.js';
import { clusterListing, pairListing } from './listings.js';
import { comparisonPanels, fitPanel, overviewPanel } from './panels.js';
import { linkedTable } from './table.js';

/** A table with more columns goes under the map. */
const MOST_COLUMNS_BESIDE = 7;

async function readReport(): Promise<Report> {
  const text = atob(document.getElementById('report')?.textContent ?? '');
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  return fromPayload(
    await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).text(),
  );
}

const row = (name: string, ...cards: (HTMLElement | false | undefined)[]): HTMLElement =>
  element('div', { class: name }, ...cards);

function sectionsOf(report: Report, choice: Choice): (HTMLElement | undefined)[] {
  const { comparison, sweep, series, spread } = report;
  const beside = (table: HTMLElement) =>
    row('beside', card('listing', undefined, table), overviewPanel(report, choice));
  const drawn = report.plane?.kind !== 'none';
  if (comparison) {
    const panels = drawn && comparisonPanels(report, choice);
    const pairs = linkedTable(choice, 'Pairs of centres', () => pairListing(report, comparison));
    return [
      ...(panels
        ? [row('even', ...panels.sides), row('split', panels.both, beside(pairs))]
        : [card('wide', undefined, pairs)]),
      row('even', countsCard(report, choice), commandCard(report)),
    ];
  }
  const clusters = linkedTable(choice, 'Clusters', () => clusterListing(report, choice.view));
  const narrow = clusterListing(report, choice.view).columns.length <= MOST_COLUMNS_BESIDE;
  const profile = spread && profileCard(report, choice);
  const fitted = report.views.some(({ history }) => history.length > 0);
  return [
    sweep && sweepCard(report, choice, sweep),
    series && card('series', undefined, slider(report, choice)),
    ...(drawn && narrow
      ? [row('split', fitPanel(report, choice), beside(clusters)), profile]
      : [
          row('even', drawn && fitPanel(report, choice), overviewPanel(report, choice), profile),
          card('wide', undefined, clusters),
        ]),
    row('even', fitted && convergenceCard(choice), countsCard(report, choice), commandCard(report)),
  ];
}

async function start(main: HTMLElement): Promise<void> {
  // A canvas does not wait for a font as the rest of the page does.
  const [report] = await Promise.all([
    readReport(),
    document.fonts.load('1em Inter'),
    document.fonts.load('600 1em Inter'),
  ]);
  const choice = new Choice(report);
  main.replaceChildren(...sectionsOf(report, choice).filter((section) => section !== undefined));
  main.removeAttribute('aria-busy');
  document.addEventListener('keydown', ({ key }) => key === 'Escape' && choice.toggle(undefined));
}

const main = document.querySelector('main') as HTMLElement;
start(main).catch((error) => {
  main.textContent = `This report could not be shown (${error}). It needs a browser from 2023 or later.`;
  throw error;
});

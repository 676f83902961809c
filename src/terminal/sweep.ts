import type { Scores, SweepResult } from '../result.js';
import { grouped } from '../text/format.js';
import { costUnitOf, coveredText, meanDistanceOf } from '../text/results.js';
import { clusterTables, measureText, planningFacts, rowsText, timeText } from './clusters.js';
import { alignedFigures, withUnit } from './figures.js';
import { facts, type TableColumn, table } from './table.js';

type Run = SweepResult['runs'][number];

export function describeSweep({ runs, suggested, clear, reason, run }: SweepResult): string {
  const chosen = runs.find(({ k }) => k === suggested) as Run;
  const measure = (title: string, of: (run: Run) => number | undefined, digits: number): TableColumn<Run>[] => {
    const values = runs.flatMap((each) => of(each) ?? []);
    const show = alignedFigures(values, digits);
    return values.length < runs.length ? [] : [{ title, cell: (each) => show(of(each) as number) }];
  };
  const score = (title: string, name: keyof Scores, show: (value: number) => string): TableColumn<Run> => ({
    title,
    cell: ({ scores: { [name]: value } }) => (value === null ? '-' : show(value)),
  });
  const columns: TableColumn<Run>[] = [
    { title: 'k', cell: ({ k }) => String(k) },
    ...measure(`cost ${costUnitOf(chosen)}`.trim(), ({ cost }) => cost, 7),
    ...measure(withUnit('mean distance', chosen.unit), ({ clusters }) => meanDistanceOf(clusters), 4),
    ...(chosen.covered === undefined
      ? []
      : [{ title: 'covered', cell: ({ covered = 1 }: Run) => coveredText(covered) }]),
    score(
      'Calinski-Harabasz',
      'calinskiHarabasz',
      alignedFigures(
        runs.map(({ scores }) => scores.calinskiHarabasz ?? 0),
        5,
      ),
    ),
    score('Davies-Bouldin', 'daviesBouldin', (value) => grouped(value, 3)),
    score('silhouette', 'silhouette', (value) => grouped(value, 3)),
    { title: '', left: true, cell: ({ k }) => (k === suggested ? '<- suggested' : '') },
  ];
  return [
    table(columns, runs),
    clusterTables(chosen),
    facts([
      ['Suggested', `k = ${suggested}${clear ? '' : ', weakly'}. ${reason}`],
      ['Rows', rowsText(chosen.rows)],
      ['Distance', measureText(chosen)],
      ...planningFacts(chosen),
      ['Time', timeText(run)],
    ]),
  ].join('\n\n');
}

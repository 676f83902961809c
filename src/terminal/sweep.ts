import type { Scores, SweepResult } from '../result.js';
import { grouped } from '../text/format.js';
import { alignedFigures, clusterTables, measureText, rowsText, timeText } from './clusters.js';
import { facts, type TableColumn, table } from './table.js';

type Run = SweepResult['runs'][number];

export function describeSweep({ runs, suggested, clear, reason, run }: SweepResult): string {
  const chosen = runs.find(({ k }) => k === suggested) as Run;
  const cost = alignedFigures(
    runs.map(({ sse }) => sse),
    7,
  );
  const score = (title: string, name: keyof Scores, show: (value: number) => string): TableColumn<Run> => ({
    title,
    cell: ({ scores: { [name]: value } }) => (value === null ? '-' : show(value)),
  });
  const columns: TableColumn<Run>[] = [
    { title: 'k', cell: ({ k }) => String(k) },
    { title: chosen.unit === 'none' ? 'cost' : `cost ${chosen.unit}²`, cell: ({ sse }) => cost(sse) },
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
      ['Time', timeText(run)],
    ]),
  ].join('\n\n');
}

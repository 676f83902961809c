import type { Cluster, CompareResult } from '../result.js';
import { figure, grouped, percent, shorten } from '../text/format.js';
import { commonestText } from '../text/results.js';
import { costText, lengthText, measureText, rowsText, timeText } from './clusters.js';
import { alignedFigures, withUnit } from './figures.js';
import { facts, type TableColumn, table } from './table.js';

type Line = Partial<CompareResult['pairs'][number]>;

/** Of centres wider than this, the table gives only the column in which a pair differs most. */
const MOST_SHOWN_COLUMNS = 3;

function widestGap({ models, columns, scaling }: CompareResult, { a, b }: Line): string {
  if (a === undefined || b === undefined) return '';
  const [from, to] = [models.a.clusters[a].center, models.b.clusters[b].center];
  const gaps = from.map((value, at) => Math.abs(to[at] - value) * (scaling?.factor[at] ?? 1));
  const at = gaps.indexOf(Math.max(...gaps));
  return gaps[at] === 0 ? '' : `${shorten(columns[at], 24)}: ${figure(from[at])} in A, ${figure(to[at])} in B`;
}

function costsText(result: CompareResult, { a, b }: NonNullable<CompareResult['costs']>): string {
  const [low, high] = [Math.min(a, b), Math.max(a, b)];
  const verdict = a === b ? 'the same' : `${a < b ? 'A' : 'B'} is ${percent(1 - low / high)} lower`;
  return `A ${costText(a, result)}, B ${costText(b, result)}: ${verdict}`;
}

export function describeComparison(result: CompareResult): string {
  const { models, pairs, unmatched, unit, rows, adjustedRand, costs } = result;
  const lines: Line[] = [...pairs, ...unmatched.a.map((a) => ({ a })), ...unmatched.b.map((b) => ({ b }))];
  const distances = pairs.map(({ distance }) => distance);
  const apart = alignedFigures(distances);
  const wide = result.columns.length > MOST_SHOWN_COLUMNS;
  const centerOf = (name: 'a' | 'b'): TableColumn<Line> => ({
    title: `centre in ${name.toUpperCase()}`,
    left: true,
    cell({ [name]: id }) {
      if (id === undefined) return '';
      const { place, center, categories = {} }: Partial<Cluster> = models[name].clusters[id];
      const values = (center ?? []).slice(place ? 2 : 0).map((value) => figure(value));
      const commonest = Object.values(categories).map((shares) => commonestText(shares, 1));
      return [...(place ? [place] : []), ...values, ...commonest].join('; ');
    },
  });
  const side = (name: 'a' | 'b'): TableColumn<Line>[] => [
    { title: name.toUpperCase(), cell: (line) => String(line[name] ?? '-') },
    ...(wide ? [] : [centerOf(name)]),
  ];
  const columns: TableColumn<Line>[] = [
    ...side('a'),
    ...side('b'),
    { title: withUnit('distance', unit), cell: ({ distance }) => (distance === undefined ? '' : apart(distance)) },
    ...(rows
      ? [{ title: 'rows in both', cell: ({ shared }: Line) => (shared === undefined ? '' : grouped(shared)) }]
      : []),
    ...(wide ? [{ title: 'differ most in', left: true, cell: (line: Line) => widestGap(result, line) }] : []),
  ];
  const about = (name: 'a' | 'b'): string => `${models[name].name} (k = ${models[name].k}, ${models[name].distance})`;
  const length = (value: number): string => lengthText(value, unit);
  const mean = distances.reduce((sum, distance) => sum + distance) / pairs.length;
  const together = pairs.reduce((sum, { shared = 0 }) => sum + shared, 0);
  const summary = facts([
    ['A', about('a')],
    ['B', about('b')],
    ['Measure', measureText(result)],
    ['Apart', `${length(mean)} on average, ${length(distances.reduce((a, b) => Math.max(a, b)))} at most`],
    ['Rows', rows && rowsText(rows)],
    [
      'Agreement',
      rows &&
        `adjusted Rand index ${adjustedRand?.toFixed(4)}; ${percent(together / rows.used)} of rows are in paired clusters`,
    ],
    ['Cost', costs && costsText(result, costs)],
    ['Time', rows && timeText(result.run)],
  ]);
  return `${table(columns, lines)}\n\n${summary}`;
}

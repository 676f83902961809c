// The table of a kmeans or predict result.
import type { KmeansResult, PredictResult, RowCounts, RunReport, Unit } from '../result.js';
import { counted, figure, grouped, shorten } from '../text/format.js';
import { type Costed, costUnitOf, limitPhrases, meanDistanceOf } from '../text/results.js';
import { clusterColumns, inlineColumns, type Line } from './cluster-columns.js';
import { centerFigures } from './figures.js';
import { facts, table } from './table.js';

type Fitted = KmeansResult | PredictResult;

const MOST_LISTED_COLUMNS = 40;
const CLUSTERS_ACROSS = 8;

export function linesOf({ clusters, rows }: Fitted): Line[] {
  return clusters.flatMap((cluster) => [
    { label: String(cluster.id), cluster, among: rows.used },
    ...(cluster.subclusters ?? []).map((inner) => ({
      label: `  ${cluster.id}.${inner.id}`,
      cluster: inner,
      among: rows.used,
    })),
  ]);
}

/** Centres too wide for the clusters' table. Of very many columns, those that set some cluster apart are listed. */
export function wideCenters(result: Fitted, lines: readonly Line[]): string[] {
  const { columns } = result;
  const inline = inlineColumns(result);
  if (inline === columns.length) return [];
  const telling = new Set(lines.flatMap(({ cluster }) => cluster.profile?.map(({ column }) => column) ?? []));
  const listed = [...columns.keys()]
    .slice(inline)
    .filter((at) => columns.length <= MOST_LISTED_COLUMNS || telling.size === 0 || telling.has(columns[at]))
    .slice(0, MOST_LISTED_COLUMNS)
    .map((at) => ({ at, show: centerFigures(lines.map(({ cluster }) => cluster.center[at])) }));
  type Listed = (typeof listed)[number];
  const tables: string[] = [];
  const each = Math.ceil(lines.length / Math.ceil(lines.length / CLUSTERS_ACROSS));
  for (let first = 0; first < lines.length; first += each) {
    const across = lines.slice(first, first + each).map(({ label, cluster }) => ({
      title: label.trim(),
      cell: ({ at, show }: Listed) => show(cluster.center[at]),
    }));
    tables.push(
      table<Listed>(
        [{ title: 'centre of', left: true, cell: ({ at }) => shorten(columns[at], 32) }, ...across],
        listed,
      ),
    );
  }
  const unlisted = columns.length - inline - listed.length;
  return unlisted > 0 ? [...tables, `--json and --centers give the other ${counted(unlisted, 'column')}.`] : tables;
}

export function rowsText({ read, used, filtered, rejected }: RowCounts): string {
  if (used === read) return `${grouped(used)} used`;
  const others = [filtered > 0 && `${grouped(filtered)} filtered`, rejected > 0 && `${grouped(rejected)} rejected`];
  return `${grouped(used)} used of ${grouped(read)} (${others.filter(Boolean).join(', ')})`;
}

export const secondsText = (seconds: number): string => `${seconds.toFixed(seconds < 1 ? 3 : 2)} s`;

export function timeText({ seconds, backend, simd, threads }: RunReport): string {
  const parts = `load ${secondsText(seconds.load)}, fit ${secondsText(seconds.fit)}${seconds.write ? `, write ${secondsText(seconds.write)}` : ''}`;
  return `${secondsText(seconds.total)} (${parts}); ${backend}, ${simd}, ${counted(threads, 'thread')}`;
}

type Measured = Pick<Fitted, 'distance' | 'scaling'> & Partial<Pick<Fitted, 'input' | 'minimize'>>;

export function measureText({ distance, scaling, input, minimize }: Measured): string {
  const scale = input?.geoWeight === undefined ? scaling && `${scaling.mode} scale` : `geo weight ${input.geoWeight}`;
  return [minimize === 'distance' && 'sum of distances', distance, scale].filter(Boolean).join(', ');
}

export const costText = (cost: number, costed: Costed): string => `${figure(cost, 6)} ${costUnitOf(costed)}`.trim();

export const lengthText = (value: number, unit: Unit): string => `${figure(value)}${unit === 'none' ? '' : ` ${unit}`}`;

/** What a planner asks first. Each is left out where it does not apply. */
export function planningFacts(result: Fitted): [string, string | false][] {
  const mean = meanDistanceOf(result.clusters);
  const limits = limitPhrases(result, (length) => lengthText(length, result.unit)).join('; ');
  return [
    ['Mean distance', mean !== undefined && lengthText(mean, result.unit)],
    [result.kind === 'predict' ? 'Fitted for' : 'Limits met', limits],
    ['Load', result.load !== undefined && shorten(result.load, 80)],
  ];
}

function stopText({ iterations, converged, stop, tol, unit, scaling }: Fitted): string {
  const length = `${tol} ${unit === 'none' ? (scaling ? 'scaled units' : 'column units') : unit}`;
  const rule =
    tol === 0
      ? 'no row changes cluster'
      : stop === 'cost'
        ? `relative fall in cost at most ${tol}`
        : `${{ max: 'largest', sum: 'summed', mean: 'mean' }[stop]} movement at most ${length}`;
  return `${grouped(iterations)}, ${converged ? 'converged' : 'not converged'} (${rule})`;
}

export function clusterTables(result: Fitted): string {
  const lines = linesOf(result);
  return [table(clusterColumns(result, lines), lines), ...wideCenters(result, lines)].join('\n\n');
}

export function describeClusters(result: Fitted): string {
  const summary = facts([
    ['Rows', rowsText(result.rows)],
    ['Iterations', result.kind === 'kmeans' && stopText(result)],
    ['Cost', `${costText(result.cost, result)} (${measureText(result)})`],
    ...planningFacts(result),
    ['Time', timeText(result.run)],
  ]);
  return `${clusterTables(result)}\n\n${summary}`;
}

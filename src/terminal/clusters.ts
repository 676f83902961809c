// The table of a kmeans or predict result.
import type { Cluster, KmeansResult, PredictResult, RowCounts, RunReport, Trait, Unit } from '../result.js';
import { counted, figure, grouped, percent, shorten } from '../text/format.js';
import { facts, type TableColumn, table } from './table.js';

type Fitted = KmeansResult | PredictResult;

/** A line of a table: a cluster, or a subcluster under it. */
export interface Line {
  label: string;
  cluster: Cluster;
  /** The rows that its share is of. */
  among: number;
}

/** Wider centres than this get a table of their own, with a line per column. */
const MOST_INLINE_COLUMNS = 6;
const MOST_LISTED_COLUMNS = 40;
const CLUSTERS_ACROSS = 8;
/** A centre nearer the mean than this many standard deviations is not set apart by that column. */
const NOTABLE = 0.25;

export const withUnit = (title: string, unit: Unit): string => (unit === 'none' ? title : `${title} ${unit}`);

/** The same decimals for every value, enough to show the largest to `digits` digits. */
export function alignedFigures(values: readonly number[], digits = 4): (value: number) => string {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (largest >= 1e15 || (largest > 0 && largest < 1e-4)) return (value) => figure(value, digits);
  const decimals = largest === 0 ? 0 : Math.max(0, digits - 1 - Math.floor(Math.log10(largest)));
  return (value) => grouped(value, decimals);
}

/** Digits that tell apart values which lie close together and far from zero, as years and projected metres do. */
function centerFigures(values: readonly number[]): (value: number) => string {
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const shared = high > low ? Math.floor(Math.log10(Math.max(-low, high) / (high - low))) : 0;
  return alignedFigures(values, 4 + Math.min(11, Math.max(0, shared)));
}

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

function traits(profile: readonly Trait[]): string {
  const notable = profile.filter(({ deviations }) => Math.abs(deviations) >= NOTABLE);
  const shown = notable.map(({ column, deviations }) => `${shorten(String(column), 24)} ${signed(deviations, 1)}`);
  return shown.join(', ') || 'near the mean';
}

export const signed = (value: number, decimals = 0): string => `${value > 0 ? '+' : ''}${grouped(value, decimals)}`;

/** `extra` columns go between the radius and the words. */
export function clusterColumns<Row extends Line>(
  { columns, input, unit }: Fitted,
  lines: readonly Row[],
  extra: readonly TableColumn<Row>[] = [],
): TableColumn<Row>[] {
  const clusters = lines.map(({ cluster }) => cluster);
  const center = (name: string, at: number): TableColumn<Row> => {
    const show =
      input.kind === 'position'
        ? (value: number) => value.toFixed(4)
        : centerFigures(clusters.map((c) => c.center[at]));
    return { title: shorten(name, 24), cell: ({ cluster }) => show(cluster.center[at]) };
  };
  const radius = alignedFigures(clusters.map((cluster) => cluster.radius));
  const weight = alignedFigures(clusters.map((cluster) => cluster.weight));
  const optional = (shown: boolean, column: TableColumn<Row>): TableColumn<Row>[] => (shown ? [column] : []);
  return [
    { title: 'cluster', left: true, cell: ({ label }) => label },
    ...(columns.length <= MOST_INLINE_COLUMNS ? columns.map(center) : []),
    { title: 'size', cell: ({ cluster }) => grouped(cluster.size) },
    { title: 'share', cell: ({ cluster, among }) => percent(cluster.size / among) },
    ...optional(
      clusters.some((cluster) => cluster.weight !== cluster.size),
      { title: 'weight', cell: ({ cluster }) => weight(cluster.weight) },
    ),
    { title: withUnit('radius', unit), cell: ({ cluster }) => radius(cluster.radius) },
    ...extra,
    ...optional(input.kind === 'position', { title: 'place', left: true, cell: ({ cluster }) => cluster.place ?? '' }),
    ...optional(
      clusters.some((cluster) => cluster.profile),
      {
        title: 'set apart by (standard deviations)',
        left: true,
        cell: ({ cluster }) => (cluster.profile ? traits(cluster.profile) : ''),
      },
    ),
  ];
}

/** Centres too wide for the clusters' table. Of very many columns, those that set some cluster apart are listed. */
export function wideCenters(columns: readonly string[], lines: readonly Line[]): string[] {
  if (columns.length <= MOST_INLINE_COLUMNS) return [];
  const telling = new Set(lines.flatMap(({ cluster }) => cluster.profile?.map(({ column }) => column) ?? []));
  const listed = [...columns.keys()]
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
  const unlisted = columns.length - listed.length;
  return unlisted > 0 ? [...tables, `--json and --centers give the other ${counted(unlisted, 'column')}.`] : tables;
}

export function rowsText({ read, used, filtered, rejected }: RowCounts): string {
  if (used === read) return `${grouped(used)} used`;
  const others = [filtered > 0 && `${grouped(filtered)} filtered`, rejected > 0 && `${grouped(rejected)} rejected`];
  return `${grouped(used)} used of ${grouped(read)} (${others.filter(Boolean).join(', ')})`;
}

export const secondsText = (seconds: number): string => `${seconds.toFixed(seconds < 1 ? 3 : 2)} s`;

export function timeText({ seconds, backend, simd, threads }: RunReport): string {
  const parts = `load ${secondsText(seconds.load)}, fit ${secondsText(seconds.fit)}`;
  return `${secondsText(seconds.total)} (${parts}); ${backend}, ${simd}, ${counted(threads, 'thread')}`;
}

type Measured = Pick<Fitted, 'distance' | 'unit' | 'scaling'>;

export const measureText = ({ distance, scaling }: Measured): string =>
  `${distance}${scaling ? `, ${scaling.mode} scale` : ''}`;

export const costText = (sse: number, { unit }: Measured): string =>
  `${figure(sse, 6)}${unit === 'none' ? '' : ` ${unit}²`}`;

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
  return [table(clusterColumns(result, lines), lines), ...wideCenters(result.columns, lines)].join('\n\n');
}

export function describeClusters(result: Fitted): string {
  const summary = facts([
    ['Rows', rowsText(result.rows)],
    ['Iterations', result.kind === 'kmeans' && stopText(result)],
    ['Cost', `${costText(result.sse, result)} (${measureText(result)})`],
    ['Time', timeText(result.run)],
  ]);
  return `${clusterTables(result)}\n\n${summary}`;
}

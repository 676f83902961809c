// The columns of the clusters' table. Each shows only where some cluster has something to put in it.
import { goesByLandmark } from '../places/landmark.js';
import type { Cluster, KmeansResult, Trait } from '../result.js';
import { grouped, percent, shorten } from '../text/format.js';
import { commonestText } from '../text/results.js';
import { alignedFigures, amountFigures, centerFigures, signed, withUnit } from './figures.js';
import type { TableColumn } from './table.js';

type Fitted = Omit<KmeansResult, 'kind'>;
type Columns = TableColumn<Line>[];

/** A line of a table: a cluster, or a subcluster under it. */
export interface Line {
  label: string;
  cluster: Cluster;
  /** The rows that its share is of. */
  among: number;
}

/** Wider centres than this get a table of their own, with a line per column. */
const MOST_INLINE_COLUMNS = 6;
/** A centre nearer the mean than this many standard deviations is not set apart by that column. */
const NOTABLE = 0.25;

/** How many of the first columns the clusters' table shows. */
export const inlineColumns = ({ columns, input }: Fitted): number =>
  columns.length <= MOST_INLINE_COLUMNS ? columns.length : input.kind === 'position' ? 2 : 0;

function numbers(
  clusters: readonly Cluster[],
  title: string,
  of: (cluster: Cluster) => number | undefined,
  figures: (values: number[]) => (value: number) => string = alignedFigures,
): Columns {
  const values = clusters.flatMap((cluster) => of(cluster) ?? []);
  if (values.length === 0) return [];
  const show = figures(values);
  const text = (value: number | undefined): string => (value === undefined ? '' : show(value));
  return [{ title, cell: ({ cluster }) => text(of(cluster)) }];
}

function words(clusters: readonly Cluster[], title: string, of: (cluster: Cluster) => string | undefined): Columns {
  return clusters.some(of) ? [{ title, left: true, cell: ({ cluster }) => of(cluster) ?? '' }] : [];
}

function centerColumns(result: Fitted, clusters: readonly Cluster[]): Columns {
  const degrees = () => (value: number) => value.toFixed(4);
  return result.columns.slice(0, inlineColumns(result)).flatMap((name, at) => {
    const figures = result.input.kind === 'position' && at < 2 ? degrees : centerFigures;
    return numbers(clusters, shorten(name, 24), ({ center }) => center[at], figures);
  });
}

function summaryColumns(clusters: readonly Cluster[]): Columns {
  return Object.keys(clusters[0].summary ?? {}).map((item) => {
    const show = amountFigures(clusters.map(({ summary }) => summary?.[item]).filter((own) => typeof own === 'number'));
    const text = (value: number | string): string => (typeof value === 'number' ? show(value) : value);
    return { title: shorten(item, 40), cell: ({ cluster }) => text(cluster.summary?.[item] ?? '-') };
  });
}

function siteText({ site, fixed }: Cluster): string | undefined {
  return site && `${site.name ? shorten(site.name, 40) : `row ${site.row}`}${fixed ? ' (fixed)' : ''}`;
}

function traitsText(profile: readonly Trait[]): string {
  const notable = profile.filter(({ deviations }) => Math.abs(deviations) >= NOTABLE);
  const shown = notable.map(({ column, deviations }) => `${shorten(String(column), 24)} ${signed(deviations, 1)}`);
  return shown.join(', ') || 'near the mean';
}

function nameColumns(result: Fitted, clusters: readonly Cluster[]): Columns {
  const addsTown = (cluster: Cluster): boolean =>
    goesByLandmark(cluster, result) && !cluster.place?.includes(cluster.landmark as string);
  const categories = (result.input.categories ?? []).map(({ column }) => column);
  const commonest = (column: string): Columns =>
    words(clusters, shorten(column, 24), (own) =>
      commonestText(own.categories?.[column], categories.length > 2 ? 2 : 3),
    );
  return [
    ...words(clusters, 'site', siteText),
    ...words(clusters.filter(addsTown), 'landmark', ({ landmark }) => landmark),
    ...words(clusters, 'place', ({ place }) => place),
    ...categories.flatMap(commonest),
    ...words(clusters, 'set apart by (standard deviations)', ({ profile }) => profile && traitsText(profile)),
  ];
}

/** `extra` columns go between the numbers and the words. */
export function clusterColumns<Row extends Line>(
  result: Fitted,
  lines: readonly Row[],
  extra: readonly TableColumn<Row>[] = [],
): TableColumn<Row>[] {
  const clusters = lines.map(({ cluster }) => cluster);
  const weighted = clusters.some(({ weight, size }) => weight !== size);
  return [
    { title: 'cluster', left: true, cell: ({ label }) => label },
    ...centerColumns(result, clusters),
    { title: 'size', cell: ({ cluster }) => grouped(cluster.size) },
    { title: 'share', cell: ({ cluster, among }) => percent(cluster.size / among) },
    ...numbers(weighted ? clusters : [], 'weight', ({ weight }) => weight),
    ...numbers(clusters, 'load', ({ load }) => load, amountFigures),
    ...numbers(clusters, 'capacity', ({ capacity }) => capacity, amountFigures),
    ...numbers(clusters, withUnit('mean distance', result.unit), ({ meanDistance }) => meanDistance),
    ...numbers(clusters, withUnit('radius', result.unit), ({ radius }) => radius),
    ...extra,
    ...summaryColumns(clusters),
    ...nameColumns(result, clusters),
  ];
}

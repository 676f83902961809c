// The columns of the cluster table and of the table of pairs.
import { counted, figure, grouped } from '../../text/format.js';
import { commonestText } from '../../text/results.js';
import { inkOn } from '../draw/palette.js';
import { colorOf } from '../draw/scene.js';
import { centerText, compact, costUnit, lengthText, nameOf, shareOf } from '../draw/wording.js';
import type { Report, View, ViewCluster } from '../report.js';
import { element } from './dom.js';
import type { Listing, TableColumn } from './table.js';

interface ClusterRow {
  cluster: ViewCluster;
  tag: string;
}

type Pair = NonNullable<Report['comparison']>['pairs'][number];

function badge(cluster: ViewCluster, tag: string, hollow = false): HTMLElement {
  const made = element('span', { class: hollow ? 'badge hollow' : 'badge' }, tag);
  if (cluster.fixed) made.style.borderRadius = '2px';
  made.style.setProperty('--color', colorOf(cluster));
  if (!hollow) made.style.color = inkOn(colorOf(cluster));
  return made;
}

function twoLines(first: string, second: string | undefined): HTMLElement {
  return element('span', { class: 'lines' }, first, second !== undefined && element('small', {}, second));
}

function described(report: Report, cluster: ViewCluster, view: View): HTMLElement {
  const name = nameOf(report, cluster, view);
  if (report.plane) return twoLines(name, undefined);
  const where = name !== cluster.place ? cluster.place : centerText(report, cluster, view);
  return twoLines(name, cluster.fixed ? `Fixed · ${where}` : where);
}

/** More columns than this are left to the profile chart. */
const MOST_LISTED_COLUMNS = 6;

type Columns = TableColumn<ClusterRow>[];

/** A column of numbers, unless no cluster has one. */
function measure(
  { clusters }: View,
  heading: string,
  of: (cluster: ViewCluster) => number | undefined,
  text: (value: number) => string,
  minor = true,
): Columns {
  if (clusters.every((cluster) => of(cluster) === undefined)) return [];
  const content = (value: number | undefined): string => (value === undefined ? '–' : text(value));
  const value = ({ cluster }: ClusterRow): number => of(cluster) ?? -Number.MAX_VALUE;
  return [{ heading, minor, value, content: ({ cluster }) => content(of(cluster)) }];
}

const textColumn = (heading: string, of: (cluster: ViewCluster) => string): TableColumn<ClusterRow> => ({
  heading,
  value: ({ cluster }) => of(cluster),
  content: ({ cluster }) => of(cluster),
});

function centerColumns(report: Report, view: View): Columns {
  const { plane, columns, categories = [] } = report;
  const name: TableColumn<ClusterRow> = {
    ...textColumn(plane ? 'Stands out by' : 'Centre', (cluster) => nameOf(report, cluster, view)),
    content: ({ cluster }) => described(report, cluster, view),
  };
  const named = plane && view.clusters.some(({ site }) => site?.name);
  const listed = plane ? (columns.length <= 2 ? [...columns.keys()] : []) : [...columns.keys()].slice(2);
  return [
    ...(named ? [textColumn('Site', ({ site }) => site?.name ?? '')] : !plane || columns.length > 2 ? [name] : []),
    ...listed
      .slice(0, MOST_LISTED_COLUMNS)
      .flatMap((at) => measure(view, columns[at], ({ center }) => center[at], figure, !plane)),
    ...categories.map((column) => textColumn(column, (cluster) => commonestText(cluster.categories?.[column], 2))),
  ];
}

function summaryColumns(view: View): Columns {
  return Object.keys(view.clusters[0].summary ?? {}).flatMap((item) => {
    const isTime = view.clusters.some(({ summary }) => typeof summary?.[item] === 'string');
    if (isTime) return textColumn(item, ({ summary }) => `${summary?.[item] ?? '–'}`);
    const of = ({ summary }: ViewCluster) => (summary?.[item] ?? undefined) as number | undefined;
    return measure(view, item, of, (value) => figure(value, 5), false);
  });
}

function costOf({ minimize, distance }: View, { sse, meanDistance = 0, weight }: ViewCluster): number {
  if (minimize === 'distance') return meanDistance * weight;
  return distance === 'cosine' ? sse / 2 : sse;
}

export function clusterListing(report: Report, view: View): Listing<ClusterRow> {
  const length = (value: number) => lengthText(value, view.unit);
  const amount = (value: number) => figure(value, 5);
  const weighted = view.clusters.some(({ size, weight }) => size !== weight);
  const columns: Columns = [
    { heading: 'Id', value: ({ cluster }) => cluster.id, content: ({ cluster, tag }) => badge(cluster, tag) },
    ...centerColumns(report, view),
    {
      heading: 'Rows',
      value: ({ cluster }) => cluster.size,
      content: ({ cluster }) => twoLines(grouped(cluster.size), shareOf(view, cluster)),
    },
    ...(weighted ? measure(view, 'Weight', ({ weight }) => weight, compact) : []),
    ...measure(view, 'Load', ({ load }) => load, amount, false),
    ...measure(view, 'Capacity', ({ capacity }) => capacity, amount),
    ...(report.series
      ? measure(
          view,
          'Moved',
          ({ moved }) => moved ?? -1,
          (moved) => (moved < 0 ? '–' : length(moved)),
          false,
        )
      : []),
    ...measure(view, 'Mean distance', ({ meanDistance }) => meanDistance, length, false),
    ...measure(view, 'Radius', ({ radius }) => radius, length, Boolean(report.series)),
    ...measure(view, `Cost${costUnit(view)}`, (cluster) => costOf(view, cluster), compact),
    ...summaryColumns(view),
  ];
  return {
    columns,
    rows: view.clusters.map((cluster) => ({ cluster, tag: `${cluster.id}` })),
    childrenOf: ({ cluster }) =>
      (cluster.subclusters ?? []).map((part) => ({ cluster: part, tag: `${cluster.id}.${part.id}` })),
  };
}

export function pairListing(report: Report, { pairs, unit }: NonNullable<Report['comparison']>): Listing<Pair> {
  const sideColumns = (side: 'a' | 'b', view: View): TableColumn<Pair>[] => [
    {
      heading: side.toUpperCase(),
      value: (pair) => pair[side],
      content: (pair) => badge(view.clusters[pair[side]], `${pair[side]}`, side === 'b'),
    },
    {
      heading: `Centre in ${side.toUpperCase()}`,
      minor: side === 'b',
      value: (pair) => nameOf(report, view.clusters[pair[side]], view),
      content: (pair) =>
        twoLines(
          nameOf(report, view.clusters[pair[side]], view),
          report.cells.length > 0 ? counted(view.clusters[pair[side]].size, 'row') : undefined,
        ),
    },
  ];
  const apart: TableColumn<Pair> = {
    heading: 'Apart',
    value: (pair) => pair.distance,
    content: (pair) => lengthText(pair.distance, unit),
  };
  const columns = [...sideColumns('a', report.views[0]), ...sideColumns('b', report.views[1]), apart];
  if (report.cells.length > 0)
    columns.push({
      heading: 'In both',
      minor: true,
      value: ({ shared = 0 }) => shared,
      content: ({ shared = 0 }) => grouped(shared),
    });
  return { rows: pairs, columns };
}

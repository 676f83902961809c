// The columns of the cluster table and of the table of pairs.
import { counted, figure, grouped } from '../../text/format.js';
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
  made.style.setProperty('--color', colorOf(cluster));
  if (!hollow) made.style.color = inkOn(colorOf(cluster));
  return made;
}

function twoLines(first: string, second: string | undefined): HTMLElement {
  return element('span', { class: 'lines' }, first, second !== undefined && element('small', {}, second));
}

function described(report: Report, cluster: ViewCluster, view: View): HTMLElement {
  return twoLines(nameOf(report, cluster, view), cluster.place && centerText(report, cluster, view));
}

export function clusterListing(report: Report, view: View): Listing<ClusterRow> {
  const measure = (
    heading: string,
    of: (cluster: ViewCluster) => number,
    text: (value: number) => string,
    minor = true,
  ) => ({
    heading,
    minor,
    value: ({ cluster }: ClusterRow) => of(cluster),
    content: ({ cluster }: ClusterRow) => text(of(cluster)),
  });
  const length = (value: number) => lengthText(value, view.unit);
  const columns: TableColumn<ClusterRow>[] = [
    { heading: 'Id', value: ({ cluster }) => cluster.id, content: ({ cluster, tag }) => badge(cluster, tag) },
  ];
  if (report.plane && report.plane.kind !== 'components') {
    columns.push(...report.columns.map((name, at) => measure(name, ({ center }) => center[at], figure, false)));
  } else {
    columns.push({
      heading: report.plane ? 'Stands out by' : 'Centre',
      value: ({ cluster }) => nameOf(report, cluster, view),
      content: ({ cluster }) => described(report, cluster, view),
    });
  }
  columns.push({
    heading: 'Rows',
    value: ({ cluster }) => cluster.size,
    content: ({ cluster }) => twoLines(grouped(cluster.size), shareOf(view, cluster)),
  });
  if (view.clusters.some(({ size, weight }) => size !== weight))
    columns.push(measure('Weight', ({ weight }) => weight, compact));
  if (report.series) {
    columns.push(
      measure(
        'Moved',
        ({ moved }) => moved ?? -1,
        (moved) => (moved < 0 ? '–' : length(moved)),
        false,
      ),
    );
  }
  columns.push(measure('Radius', ({ radius }) => radius, length, Boolean(report.series)));
  columns.push(measure(`Cost${costUnit(view.unit)}`, ({ sse }) => sse, compact));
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

import type { SeriesResult } from '../result.js';
import { grouped, shorten } from '../text/format.js';
import { meanDistanceOf } from '../text/results.js';
import { clusterColumns, type Line } from './cluster-columns.js';
import { costText, lengthText, linesOf, measureText, rowsText, timeText, wideCenters } from './clusters.js';
import { alignedFigures, signed, withUnit } from './figures.js';
import { facts, type TableColumn, table } from './table.js';

type GroupLine = Line & { key: string; first: boolean };

export function describeSeries({ by, groups, skipped = [], rows, run }: SeriesResult): string {
  const [{ unit }] = groups;
  const lines = groups.flatMap((group) =>
    linesOf(group).map((line, at) => ({ ...line, key: group.key, first: at === 0 })),
  );
  const moved = alignedFigures(lines.map(({ cluster }) => cluster.moved ?? 0));
  const changes: TableColumn<GroupLine>[] = [
    {
      title: withUnit('moved', unit),
      cell: ({ cluster }) => (cluster.moved === undefined ? '' : moved(cluster.moved)),
    },
    {
      title: 'size change',
      cell: ({ cluster }) => (cluster.sizeChange === undefined ? '' : signed(cluster.sizeChange)),
    },
  ];
  const group: TableColumn<GroupLine> = {
    title: shorten(by, 32),
    left: true,
    cell: ({ key, first }) => (first ? shorten(key, 32) : ''),
  };
  const keyed = lines.map((line) => ({ ...line, label: `${shorten(line.key, 12)} ${line.label.trim()}` }));
  const cost = groups.reduce((sum, fitted) => sum + fitted.cost, 0);
  const mean = meanDistanceOf(groups.flatMap(({ clusters }) => clusters));
  return [
    table([group, ...clusterColumns(groups[0], lines, changes)], lines),
    ...wideCenters(groups[0], keyed),
    facts([
      ['Rows', rowsText(rows)],
      ['Groups', `${grouped(groups.length)} fitted${skipped.length > 0 ? `, ${grouped(skipped.length)} skipped` : ''}`],
      ['Cost', `${costText(cost, groups[0])} in all (${measureText(groups[0])})`],
      ['Mean distance', mean !== undefined && lengthText(mean, unit)],
      ['Time', timeText(run)],
    ]),
  ].join('\n\n');
}

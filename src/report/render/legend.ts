// A picture's list of clusters.
import { grouped } from '../../text/format.js';
import { drawBadge } from '../draw/labels.js';
import { colorOf, type Marker, shapeOf } from '../draw/scene.js';
import { fitText, SOFT_INK, type Surface, type TextStyle } from '../draw/surface.js';
import { detailOf, lengthText, nameOf, shortName, traitsText } from '../draw/wording.js';
import type { Point, Report, View } from '../report.js';

export interface Entry {
  badges: Omit<Marker, 'at'>[];
  name: string;
  detail: string;
}

export const ENTRY_HEIGHT = 40;
const NAME: TextStyle = { size: 12.5, bold: true };
const DETAIL: TextStyle = { size: 11.5, color: SOFT_INK };

export function clusterEntries(report: Report, view: View): Entry[] {
  return view.clusters.map((cluster) => {
    const [name, detail] = [nameOf(report, cluster, view), detailOf(cluster, view)];
    // Clusters that overlap on a map may share a town, so they go by their traits.
    const mixed = view.overlapping && !report.plane;
    return {
      badges: [{ color: colorOf(cluster), shape: shapeOf(cluster), tag: `${cluster.id}` }],
      name: mixed ? traitsText(report, cluster, view) : name,
      detail: mixed ? `${detail} · ${shortName(cluster)}` : detail,
    };
  });
}

export function pairEntries(report: Report): Entry[] {
  const { pairs, unit } = report.comparison as NonNullable<Report['comparison']>;
  const [first, second] = report.views;
  return pairs
    .toSorted((one, other) => other.distance - one.distance)
    .map(({ a, b, distance }) => ({
      badges: [
        { color: colorOf(first.clusters[a]), shape: 'disc', tag: `${a}` },
        { color: colorOf(second.clusters[b]), shape: 'ring', tag: `${b}` },
      ],
      name: `${lengthText(distance, unit)} apart`,
      detail: nameOf(report, first.clusters[a], first),
    }));
}

/** Fills `columns` by `rows` places from left to right; the last place counts the entries that did not fit. */
export function drawLegend(
  surface: Surface,
  entries: Entry[],
  [left, top]: Point,
  width: number,
  [columns, rows]: Point,
): void {
  const places = columns * rows;
  const shown = entries.length > places ? entries.slice(0, places - 1) : entries;
  const cornerOf = (place: number): Point => [
    left + ((place % columns) * width) / columns,
    top + Math.floor(place / columns) * ENTRY_HEIGHT,
  ];
  for (const [place, { badges, name, detail }] of shown.entries()) {
    const [x, y] = cornerOf(place);
    for (const [index, badge] of badges.entries()) drawBadge(surface, badge, [x + 12 + 27 * index, y + 16], 9.5);
    const indent = 5 + 27 * badges.length;
    const room = width / columns - indent - 8;
    surface.text(fitText(surface, name, NAME, room), [x + indent, y + 8], NAME);
    surface.text(fitText(surface, detail, DETAIL, room), [x + indent, y + 24], DETAIL);
  }
  const [x, y] = cornerOf(places - 1);
  if (shown !== entries) surface.text(`and ${grouped(entries.length - shown.length)} more`, [x, y + 16], DETAIL);
}

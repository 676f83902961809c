// What a panel shows, whatever its size, projection or surface.
import type { DensityCells, Point, Report, View, ViewCluster } from '../report.js';
import { bordersOf, circleOf, MOST_BORDERED, ownersFor } from './borders.js';
import type { Density } from './density.js';
import { PALETTE } from './palette.js';
import { lengthText, shortName } from './wording.js';

export interface Marker {
  at: Point;
  color: string;
  /** `square` is a fixed centre; `ring` is the second model of a comparison; `dot` is a subcluster or an earlier or later group. */
  shape: 'disc' | 'square' | 'ring' | 'dot';
  tag?: string;
  name?: string;
  faded?: boolean;
  /** What a click on it chooses. */
  choice?: number;
}

export interface Scene {
  density?: Density;
  borders: { lines: Point[][]; dashed?: boolean }[];
  links: { line: Point[]; color: string; faded?: boolean; directed?: boolean }[];
  markers: Marker[];
  /** Of the largest radius. */
  circles?: { line: Point[]; color: string }[];
  unusedSites?: Point[];
}

/** A longer track is a faint line with no marks, or it would bury the rows. */
const MOST_MARKED_GROUPS = 40;

export const colorOf = ({ color }: ViewCluster): string => PALETTE[color];

export const shapeOf = ({ fixed }: ViewCluster): Marker['shape'] => (fixed ? 'square' : 'disc');

/** Remembers a view's result: the page asks again at every choice. */
function perView<T>(make: (report: Report, view: View) => T): (report: Report, view: View) => T {
  const made = new WeakMap<View, T>();
  return (report, view) => {
    if (!made.has(view)) made.set(view, make(report, view));
    return made.get(view) as T;
  };
}

export const cellsOf = (report: Report, view: View): DensityCells | undefined => report.cells[view.cells ?? -1];

/** Each cell's index into the view's clusters. */
export const ownersIn = perView((report, view) => {
  const { x, y, owners } = cellsOf(report, view) as DensityCells;
  if (owners) return owners;
  const found = ownersFor(report, view);
  return new Int32Array(x.length).map((_, cell) => found.at([x[cell], y[cell]]));
});
const bordersIn = perView((report, view) => bordersOf(report, view));
const subbordersIn = perView((report, view) =>
  view.clusters.map((cluster) => (cluster.subclusters ? bordersOf(report, view, cluster).map(({ line }) => line) : [])),
);
const circlesIn = perView((report, view) => {
  const radius = view.limits?.maxRadius;
  const drawable = !view.overlapping && report.plane?.kind !== 'histogram' && view.clusters.length <= MOST_BORDERED;
  if (radius === undefined || !drawable) return [];
  return view.clusters.map((cluster, index) => ({
    line: circleOf(report, view, index, radius),
    color: colorOf(cluster),
  }));
});
const unusedSitesIn = perView(({ candidates }, { clusters }) => {
  const key = (point: Point): string => `${point.map((value) => value.toPrecision(9))}`;
  const chosen = new Set(clusters.map(({ at }) => key(at)));
  return candidates?.shown.filter((point) => !chosen.has(key(point)));
});

function densityOf(report: Report, view: View, chosen: number | undefined): Density | undefined {
  const cells = cellsOf(report, view);
  if (!cells) return undefined;
  const owners = ownersIn(report, view);
  if (chosen === undefined) return { cells, owners, colors: view.clusters.map(colorOf) };
  const parts = view.clusters[chosen]?.subclusters;
  if (!parts?.length || cells.owners) {
    return {
      cells,
      owners: owners.map((owner) => (owner === chosen ? owner : -1)),
      colors: view.clusters.map(colorOf),
    };
  }
  const inner = ownersFor(report, view, view.clusters[chosen]);
  const partOwners = owners.map((owner, cell) => (owner === chosen ? inner.at([cells.x[cell], cells.y[cell]]) : -1));
  return { cells, owners: partOwners, colors: parts.map(colorOf) };
}

function markerOf(cluster: ViewCluster, choice: number, chosen: number | undefined): Marker {
  const faded = chosen !== undefined && chosen !== choice;
  const name = faded ? undefined : shortName(cluster);
  return {
    at: cluster.at,
    color: colorOf(cluster),
    shape: shapeOf(cluster),
    tag: `${cluster.id}`,
    name,
    faded,
    choice,
  };
}

/** One fit. `chosen` indexes the cluster to isolate and, if it has subclusters, to open. */
export function clusterScene(report: Report, view: View, chosen?: number): Scene {
  const opened = (index: number) => chosen === undefined || index === chosen;
  const markers = view.clusters.flatMap((cluster, index): Marker[] => {
    const parts = opened(index) ? (cluster.subclusters ?? []) : [];
    if (index === chosen && parts.length > 0) {
      return parts.map((part) => ({ ...markerOf(part, index, chosen), tag: `${cluster.id}.${part.id}` }));
    }
    const dots = parts.map(({ at }): Marker => ({ at, color: colorOf(cluster), shape: 'dot', choice: index }));
    return [markerOf(cluster, index, chosen), ...dots];
  });
  const borders = bordersIn(report, view).filter(({ between }) => between.some(opened));
  const subborders = subbordersIn(report, view).filter((_, index) => opened(index));
  return {
    density: densityOf(report, view, chosen),
    borders: [{ lines: subborders.flat(), dashed: true }, { lines: borders.map(({ line }) => line) }],
    links: [],
    markers,
    circles: circlesIn(report, view).filter((_, index) => opened(index)),
    unusedSites: unusedSitesIn(report, view),
  };
}

/** One group of a series, over the track of each centre through all groups. */
export function trackScene(report: Report, view: View, chosen?: number): Scene {
  const scene = clusterScene(report, view, chosen);
  for (const [index, cluster] of view.clusters.entries()) {
    if (chosen !== undefined && index !== chosen) continue;
    const line = report.views.flatMap(({ clusters }) => (clusters[index] ? [clusters[index].at] : []));
    const color = colorOf(cluster);
    const slight = line.length > MOST_MARKED_GROUPS;
    scene.links.push({ line, color, directed: !slight, faded: slight });
    if (slight) continue;
    for (const [group, at] of line.entries()) {
      const name = chosen === undefined ? undefined : report.views[group].name;
      if (at !== cluster.at) scene.markers.push({ at, color, shape: 'dot', name, choice: index });
    }
  }
  return scene;
}

/** Both models' centres, with a line between each pair. `chosen` indexes the pairs. */
export function pairScene(report: Report, chosen?: number): Scene {
  const { pairs, unit } = report.comparison as NonNullable<Report['comparison']>;
  const scene: Scene = { borders: [], links: [], markers: [] };
  for (const [side, view] of report.views.entries()) {
    const choices = new Map(pairs.map((pair, choice) => [side === 0 ? pair.a : pair.b, choice]));
    scene.borders.push({ lines: bordersIn(report, view).map(({ line }) => line), dashed: side === 1 });
    for (const cluster of view.clusters) {
      const choice = choices.get(cluster.id);
      const marker = markerOf(cluster, choice ?? -1, chosen);
      const name =
        side === 0 && choice !== undefined && !marker.faded ? lengthText(pairs[choice].distance, unit) : undefined;
      scene.markers.push({ ...marker, shape: side === 0 ? 'disc' : 'ring', name, choice });
    }
  }
  const [first, second] = report.views;
  for (const [choice, { a, b }] of pairs.entries()) {
    const faded = chosen !== undefined && chosen !== choice;
    scene.links.push({ line: [first.clusters[a].at, second.clusters[b].at], color: colorOf(first.clusters[a]), faded });
  }
  const cells = cellsOf(report, first);
  if (cells) scene.density = { cells, owners: new Int32Array(cells.x.length).fill(-1), colors: [] };
  return scene;
}

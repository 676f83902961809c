// The clusters of a result as CSV or GeoJSON.
import { csvLine } from '../files/csv-cell.js';
import type { Cluster, KmeansResult, PredictResult, SeriesResult } from '../result.js';
import { commonestValues } from '../text/results.js';

export type Clustering = KmeansResult | PredictResult | SeriesResult;

type Fit = Omit<KmeansResult, 'kind'> & { key?: string };
type Cell = string | number | boolean | null | undefined;

/** A cluster, or with `parent` a subcluster. */
interface Center {
  cluster: Cluster;
  parent?: Cluster;
  fit: Fit;
}

type Field = [name: string, of: (center: Center) => Cell];

export const fitsOf = (result: Clustering): Fit[] => (result.kind === 'series' ? result.groups : [result]);

/** Each cluster, followed by its subclusters. */
function centersOf(result: Clustering): Center[] {
  return fitsOf(result).flatMap((fit) =>
    fit.clusters.flatMap((parent) => [
      { cluster: parent, fit },
      ...(parent.subclusters ?? []).map((cluster) => ({ cluster, parent, fit })),
    ]),
  );
}

const own = (name: string, key: keyof Cluster = name as keyof Cluster): Field => [
  name,
  ({ cluster }) => cluster[key] as Cell,
];

const ID: Field = ['cluster', ({ cluster, parent }) => (parent ?? cluster).id];

const coordinatesOf = ([{ fit }]: readonly Center[]): Field[] =>
  fit.columns.map((name, at) => [name, ({ cluster }) => cluster.center[at]]);

/** Those that some centre has. Programs may read a CSV by position, so a new field goes last. */
function statisticsOf(centers: readonly Center[]): Field[] {
  const [{ fit, cluster: first }] = centers;
  const someFixed = centers.some(({ cluster }) => cluster.fixed);
  const fields: Field[] = [
    ...['size', 'weight', 'sse', 'radius', 'place'].map((name) => own(name)),
    ['subcluster', ({ cluster, parent }) => parent && cluster.id],
    ['group', (center) => center.fit.key],
    own('moved'),
    own('size_change', 'sizeChange'),
    own('mean_distance', 'meanDistance'),
    own('load'),
    own('capacity'),
    ['fixed', ({ cluster, parent }) => (someFixed && !parent ? cluster.fixed === true : undefined)],
    ['site_row', ({ cluster }) => cluster.site?.row],
    ['site_name', ({ cluster }) => cluster.site?.name],
    ...(fit.input.categories ?? []).flatMap(({ column }) =>
      [column, `${column}_share`].map(
        (name, part): Field => [name, ({ cluster }) => commonestValues(cluster.categories?.[column])[0]?.[part]],
      ),
    ),
    ...Object.keys(first.summary ?? {}).map((item): Field => [item, ({ cluster }) => cluster.summary?.[item]]),
  ];
  return fields.filter(([, of]) => centers.some((center) => of(center) !== undefined));
}

export function centersCsv(result: Clustering, rawText: boolean): string {
  const centers = centersOf(result);
  const fields = [ID, ...coordinatesOf(centers), ...statisticsOf(centers)];
  const plain = (cell: Cell) => (typeof cell === 'boolean' ? String(cell) : (cell ?? undefined));
  const lines = centers.map((center) => fields.map(([, of]) => plain(of(center))));
  return [fields.map(([name]) => name), ...lines].map((cells) => csvLine(cells, rawText)).join('');
}

/** A clustered column that is named like another property gets a suffix. */
function propertiesOf(centers: readonly Center[], firstColumn: number): (center: Center) => object {
  const [columns, statistics] = [
    coordinatesOf(centers).slice(firstColumn),
    [...statisticsOf(centers), own('landmark')],
  ];
  const taken = new Set<string>();
  const distinct = ([name, of]: Field): Field => {
    let free = name;
    for (let copy = 2; taken.has(free); copy++) free = `${name}_${copy}`;
    taken.add(free);
    return [free, of];
  };
  const [id, ...others] = [ID, ...statistics].map(distinct);
  const fields = [id, ...columns.map(distinct), ...others];
  return (center) => Object.fromEntries(fields.map(([name, of]) => [name, of(center)]));
}

/** The centres file's fields for each cluster, subclusters left out. */
export function centerProperties(result: Clustering): object[] {
  const centers = centersOf(result).filter(({ parent }) => !parent);
  return centers.map(propertiesOf(centers, 0));
}

export function centersGeoJson(result: Clustering): string {
  const centers = centersOf(result);
  const properties = propertiesOf(centers, 2);
  const features = centers.map((center) => {
    const [lat, lon] = center.cluster.center;
    const geometry = { type: 'Point', coordinates: [lon, lat] };
    return JSON.stringify({ type: 'Feature', geometry, properties: properties(center) });
  });
  return `{"type":"FeatureCollection","features":[\n${features.join(',\n')}\n]}\n`;
}

// The rows of a labels file, and the columns that every format gives them.
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import type { KmeansResult } from '../../result.js';
import type { Field, RecordBatch } from '../../table/column.js';
import { extension, isGeometry } from '../../table/geometry.js';
import { SOURCE_ROW } from '../../table/layout.js';
import type { LabelRules } from '../../write/rules.js';

/** The used rows in input order, and how they get their labels. A batch's `groups` are indexes into `groupKeys`. */
export interface LabelledRows {
  fields: Field[];
  count: number;
  groupKeys?: string[];
  batches(): AsyncIterable<RecordBatch>;
  rules: LabelRules;
  kernel: Kernel;
}

/** The columns of a labels file: `source_row`, `fields`, `cluster`, `cluster_distance`, `subcluster`, `group`. */
export interface LabelLayout {
  /** The input's columns, under names that clash with no other. */
  fields: Field[];
  /** The geometry among them that gave the positions. */
  pointField?: number;
  subclusters: boolean;
  groupKeys?: string[];
  /** With `--geometry`: a last column, of points. */
  geometry?: Pick<Field, 'name' | 'metadata'>;
  rawText: boolean;
}

export function columnNames({ fields, subclusters, groupKeys, geometry }: Omit<LabelLayout, 'rawText'>): string[] {
  const extra = [
    ...(subclusters ? ['subcluster'] : []),
    ...(groupKeys ? ['group'] : []),
    ...(geometry ? [geometry.name] : []),
  ];
  return [SOURCE_ROW, ...fields.map((field) => field.name), 'cluster', 'cluster_distance', ...extra];
}

/** The name of the geometry that stands for a row. */
export const primaryGeometry = ({ fields, pointField, geometry }: LabelLayout): string | undefined =>
  (geometry ?? fields[pointField ?? -1])?.name;

/** Names that differ from `reserved` and from each other in any letter case, since SQL engines ignore case. */
export function distinctNames(names: readonly string[], reserved: readonly string[]): string[] {
  const given = new Set(reserved.map((name) => name.toLowerCase()));
  const wanted = new Set(names.map((name) => name.toLowerCase()));
  return names.map((name) => {
    const stem = reserved.includes(name.toLowerCase()) ? `${name}_input` : name;
    const isTaken = (other: string): boolean =>
      given.has(other.toLowerCase()) || (other !== name && wanted.has(other.toLowerCase()));
    let distinct = stem;
    for (let copy = 2; isTaken(distinct); copy++) distinct = `${stem}_${copy}`;
    given.add(distinct.toLowerCase());
    return distinct;
  });
}

export function labelLayout(
  { fields, groupKeys }: Pick<LabelledRows, 'fields' | 'groupKeys'>,
  fits: Pick<KmeansResult, 'clusters' | 'input'>[],
  rawText: boolean,
  context: Pick<RunContext, 'notice'>,
  withPoints = false,
): LabelLayout {
  const geometry = withPoints
    ? { name: 'geometry', metadata: extension('geoarrow.wkb', '{"crs":"OGC:CRS84"}') }
    : undefined;
  const subclusters = fits.some((fit) => fit.clusters.some((cluster) => cluster.subclusters));
  const point = String(fits[0].input.point).toLowerCase();
  const pointField = fields.findIndex((field) => isGeometry(field) && field.name.toLowerCase() === point);
  const own = fields.map((field) => field.name);
  const names = distinctNames(own, columnNames({ fields: [], subclusters, groupKeys, geometry }));
  const renamed = own.flatMap((name, index) => (name === names[index] ? [] : [`${name} is ${names[index]}`]));
  if (renamed.length > 0) {
    context.notice(`To keep names distinct in the labels, the input's column ${renamed.join(', ')}.`);
  }
  const distinct = fields.map((field, index) => ({ ...field, name: names[index] }));
  return {
    fields: distinct,
    pointField: pointField === -1 ? undefined : pointField,
    subclusters,
    groupKeys,
    geometry,
    rawText,
  };
}

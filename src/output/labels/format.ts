// What a labels format says of itself. crates/writer encodes the rows; the format frames them.
import { textColumn } from '../../table/cells.js';
import type { Field } from '../../table/column.js';
import { isWkb } from '../../table/geometry.js';
import { arrayOf } from '../../write/arrays.js';
import type { WrittenField } from '../../write/arrow-file.js';
import type { CellSource, CellType, Encoding } from '../../write/job.js';
import type { PartFile } from '../../write/part-file.js';
import type { PartLimit } from '../../write/slices.js';
import type { Chunk } from '../../write/writer.js';
import type { Recast } from './recast.task.js';
import { columnNames, type LabelLayout } from './rows.js';

export interface PartFacts<Encoded = unknown> {
  /** In a split: whose rows these are. */
  cluster: number;
  rows: number;
  encoded: Encoded;
}

export interface LabelFile<Encoded = unknown> {
  /** The part has its place when this returns, and is on disk when the promise settles. */
  append(part: Chunk<PartFacts<Encoded>>): Promise<unknown>;
  finish(): Promise<void>;
}

export interface Cells {
  type: CellType;
  /** For the rarer types, which crates/writer cannot encode as they are. */
  recast?: Recast;
}

export interface LabelFormatter<Encoded = unknown> {
  encoding: Encoding;
  columns: (Cells & { source: CellSource })[];
  limit: PartLimit;
  start(file: PartFile): LabelFile<Encoded>;
}

export type OpenFormatter<Encoded = unknown> = (layout: LabelLayout) => Promise<LabelFormatter<Encoded>>;

export interface LabelField extends WrittenField {
  source: CellSource;
}

/** Every column of the file, in order. */
export function labelFields(layout: LabelLayout): LabelField[] {
  const { fields, subclusters, groupKeys, geometry } = layout;
  const all: Omit<LabelField, 'name'>[] = [
    { type: 'int64', source: 'sourceRow' },
    ...fields.map((field, input) => ({ ...field, source: { input } })),
    { type: 'int32', source: 'cluster' },
    { type: 'number', source: 'distance' },
  ];
  if (subclusters) all.push({ type: 'int32', source: 'subcluster' });
  if (groupKeys) all.push({ type: 'text', source: { group: arrayOf(textColumn(groupKeys)) } });
  if (geometry) all.push({ type: 'binary', source: 'geometry', metadata: geometry.metadata });
  return columnNames(layout).map((name, index) => ({ ...all[index], name }));
}

/** As the text that a person would want: a geometry as WKT, a list as JSON. */
export const asText = (field: Pick<Field, 'metadata'>): Cells => ({
  type: 'text',
  recast: isWkb(field) ? 'wkt' : 'text',
});

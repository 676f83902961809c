// Columns for the formats in which each cell has a type of its own (JSON, workbooks).
import { textColumn, timeText } from '../../table/cells.js';
import type { Column, Field, NumberColumn, TimeColumn } from '../../table/column.js';
import { extension, type GeoJsonGeometry, JSON_EXTENSION, wktOf } from '../../table/geometry.js';
import { packBits, packValidity } from '../../table/open/plain.js';
import { Kind } from '../../table/open/shape.js';
import { geoJsonCentroid, NOT_GEOJSON } from '../geometry/geojson.js';
import type { ColumnRequest, ReaderOptions, Reading, RowBatch } from '../reader.js';
import { isMissing } from '../values/missing.js';
import { readAs } from '../values/read-as.js';
import { type ArrowData, columnOf, fieldOf } from './columns.js';
import { isPointReading } from './reader.js';

/** A list, as JSON text. */
export class NestedJson {
  constructor(readonly text: string) {}
}

export type Cell = number | string | boolean | Date | NestedJson | GeoJsonGeometry;

/** Bits, so that a column's kinds add up with `|`. */
const KIND = { number: 1, string: 2, boolean: 4, date: 8, nested: 16, geometry: 32, missing: 64 };

const LONGEST_MISSING = 12;

function kindOf(cell: Cell): number {
  if (typeof cell === 'number') return KIND.number;
  if (typeof cell === 'string') return cell.length <= LONGEST_MISSING && isMissing(cell) ? KIND.missing : KIND.string;
  if (typeof cell === 'boolean') return KIND.boolean;
  return cell instanceof Date ? KIND.date : cell instanceof NestedJson ? KIND.nested : KIND.geometry;
}

export function looseText(cell: Cell): string {
  if (typeof cell !== 'object') return String(cell);
  if (cell instanceof Date) return timeText(cell.getTime());
  return cell instanceof NestedJson ? cell.text : wktOf(cell);
}

/** The cells that are not null, so that thousands of rare keys cost nothing. */
export interface SparseColumn {
  rows: number[];
  cells: Cell[];
  kinds: number;
}

const NO_CELLS: SparseColumn = { rows: [], cells: [], kinds: 0 };

export class LooseBatch {
  readonly columns: (SparseColumn | undefined)[] = [];
  readonly locations: number[] = [];
  readonly malformed = new Map<number, string>();

  get length(): number {
    return this.locations.length;
  }

  /** Sets a cell of the row that `endRow` will end. */
  set(index: number, cell: Cell | null): void {
    if (cell === null) return;
    this.columns[index] ??= { rows: [], cells: [], kinds: 0 };
    const column = this.columns[index];
    column.rows.push(this.length);
    column.cells.push(cell);
    column.kinds |= kindOf(cell);
  }

  endRow(location: number, fault?: string): void {
    if (fault) this.malformed.set(this.length, fault);
    this.locations.push(location);
  }

  /** Adds the kinds of each column's cells to `kinds`. */
  addKinds(kinds: number[]): void {
    for (const [index, column] of this.columns.entries()) kinds[index] |= column?.kinds ?? 0;
  }

  /** The first `count` rows as text. */
  preview(width: number, count: number): (string | null)[][] {
    const table = Array.from({ length: Math.min(count, this.length) }, () =>
      new Array<string | null>(width).fill(null),
    );
    for (let index = 0; index < width; index++) {
      const { rows, cells } = this.columns[index] ?? NO_CELLS;
      for (let at = 0; rows[at] < table.length; at++) table[rows[at]][index] = looseText(cells[at]);
    }
    return table;
  }
}

export const holdsGeometry = (kinds: number): boolean => (kinds & KIND.geometry) !== 0;

/** What a table of loose cells is, once every cell has been seen. */
export interface LooseTypes {
  fields: Field[];
  arrow?: ArrowData;
}

/** A column of one kind has that type. Any other is text, which loses nothing. */
export async function looseTypes(names: string[], kinds: number[]): Promise<LooseTypes> {
  const arrow = kinds.includes(KIND.boolean) ? await import('../../table/open/data.js') : undefined;
  const fields = names.map((name, index): Field => {
    const kind = kinds[index];
    // A spelling of "missing" among numbers or dates is a null.
    if ((kind & ~KIND.missing) === KIND.number) return { name, type: 'number' };
    if ((kind & ~KIND.missing) === KIND.date) return { name, type: 'time' };
    if (kind === KIND.boolean) return fieldOf({ name, type: { typeId: Kind.Bool } }, arrow);
    if (kind === KIND.nested) return { name, type: 'text', metadata: extension(JSON_EXTENSION) };
    return { name, type: 'text', ...(kind === KIND.geometry && { metadata: extension('geoarrow.wkt', '{}') }) };
  });
  return { fields, arrow };
}

function spread<Value>(
  { rows, cells }: SparseColumn,
  length: number,
  convert: (cell: Cell) => Value,
): (Value | undefined)[] {
  const values = new Array<Value | undefined>(length);
  for (let at = 0; at < rows.length; at++) values[rows[at]] = convert(cells[at]);
  return values;
}

/** A point's position or another geometry's centroid, or why it has none. An empty one has neither. */
const positionOf = (geometry: GeoJsonGeometry): unknown[] | string =>
  geometry.type === 'Point' ? (geometry.coordinates ?? []) : (geoJsonCentroid(geometry) ?? NOT_GEOJSON);

/** Cells that have the wanted type are taken as they are. Only the others go through text. */
function valuesOf(
  column: SparseColumn,
  length: number,
  as: Reading,
  options: ReaderOptions,
  faults: Map<number, string>,
): Column {
  const { rows, cells } = column;
  const values = new Float64Array(length).fill(Number.NaN);
  const wanted = as === 'time' ? KIND.date : isPointReading(as) ? KIND.geometry : KIND.number;
  const others: SparseColumn = { rows: [], cells: [], kinds: 0 };
  let centroids = 0;
  for (let at = 0; at < rows.length; at++) {
    let cell = cells[at];
    if (kindOf(cell) === wanted) {
      const position = wanted === KIND.geometry ? positionOf(cell as GeoJsonGeometry) : undefined;
      if (typeof position === 'string') faults.set(rows[at], position);
      else if (position && (cell as GeoJsonGeometry).type !== 'Point') centroids++;
      const value = position === undefined ? cell.valueOf() : position[as === 'point-latitude' ? 1 : 0];
      if (typeof value === 'number') values[rows[at]] = value;
      if (typeof position !== 'object' || typeof value !== 'string') continue;
      // Some writers quote their coordinates.
      cell = `POINT (${position[0]} ${position[1]})`;
    }
    others.rows.push(rows[at]);
    others.cells.push(cell);
  }
  const type = as === 'time' ? 'time' : 'number';
  if (others.rows.length === 0) return { type, values, ...(centroids > 0 && { centroids }) };
  const parsed = readAs(textColumn(others.cells.map(looseText)), as, options) as NumberColumn | TimeColumn;
  for (const [at, row] of others.rows.entries()) values[row] = parsed.values[at];
  const unreadable = parsed.unreadable && new Map([...parsed.unreadable].map(([at, text]) => [others.rows[at], text]));
  centroids += parsed.centroids ?? 0;
  return { type, values, unreadable, ...(centroids > 0 && { centroids }) };
}

/** Adds to `malformed` the rows that the reading finds broken. */
export function looseColumn(
  column: SparseColumn,
  length: number,
  { field, as, style }: ColumnRequest,
  { fields, arrow }: LooseTypes,
  options: ReaderOptions,
  malformed: Map<number, string>,
): Column {
  const reading = as === 'own' ? fields[field].type : as;
  if (reading === 'text') return textColumn(spread(column, length, looseText));
  if (reading !== 'arrow')
    return valuesOf(column, length, reading, style ? { ...options, ...style } : options, malformed);
  const flags = spread(column, length, Boolean);
  const validity = packValidity(length, (row) => flags[row] !== undefined);
  return columnOf(
    { shape: { typeId: Kind.Bool }, length, validity, bytes: packBits(length, (row) => flags[row]), children: [] },
    arrow,
  );
}

export function looseRows(
  batch: LooseBatch,
  requests: readonly ColumnRequest[],
  types: LooseTypes,
  options: ReaderOptions,
): RowBatch {
  const { length, locations } = batch;
  const malformed = new Map(batch.malformed);
  const columns = requests.map((request) =>
    looseColumn(batch.columns[request.field] ?? NO_CELLS, length, request, types, options, malformed),
  );
  return {
    length,
    mapped: false,
    column: (index) => columns[index],
    malformed: malformed.size > 0 ? malformed : undefined,
    locate: (row) => locations[row],
  };
}

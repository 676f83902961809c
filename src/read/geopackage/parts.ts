// Runs of the pages of a GeoPackage's table, and their cells as columns.
import { DataError } from '../../errors.js';
import type { PlainArray } from '../../table/open/plain.js';
import { printable, quote } from '../../text/wording.js';
import { ATTRIBUTE, type AttributeType, BytesBuilder, ValuesBuilder } from '../features/arrays.js';
import type { FeatureParts, OpenFile } from '../features/parts.js';
import { wkbStart } from '../geometry/wkb.js';
import { parseTime } from '../values/time.js';
import { type SqlColumn, valueAt } from './schema.js';
import { type Leaves, SERIAL, SqliteFile, type SqlRows } from './sqlite.js';

export interface GeoPackageLayer {
  name: string;
  path: string;
  /** The first page of its table. */
  root: number;
  attributes: SqlColumn[];
  shapes?: SqlColumn;
}

const TYPES: [RegExp, AttributeType][] = [
  [/^BOOL/, 'boolean'],
  [/^(TINY|SMALL|MEDIUM)INT$/, 'int32'],
  [/^(BIG)?INT/, 'int64'],
  [/^(REAL|FLOAT|DOUBLE|NUM|DECIMAL)/, 'number'],
  [/^DATE$/, 'date'],
  [/^(DATETIME|TIMESTAMP)$/, 'time'],
  [/^BLOB$/, 'binary'],
];

export const typeOf = ({ type }: SqlColumn): AttributeType =>
  TYPES.find(([pattern]) => pattern.test(type))?.[1] ?? 'text';

function bytesColumn(rows: SqlRows, column: SqlColumn, type: AttributeType, isGeometry: boolean): PlainArray {
  const { view, ids } = rows;
  const cells = new BytesBuilder(ids.length);
  for (let row = 0; row < ids.length; row++) {
    rows.seek(row, column.place);
    const { serial, start, end } = rows;
    if (serial >= SERIAL.firstBlob && (type === 'binary' || (serial % 2 === 1 && rows.isUtf8))) {
      cells.copy(view, isGeometry ? Math.min(end, wkbStart(view, start, end)) : start, end);
    } else {
      const value = valueAt(rows, row, column);
      if (value === null) continue;
      cells.text(Buffer.isBuffer(value) ? value.toString('hex') : String(value));
    }
    cells.end(row);
  }
  return cells.finish(ATTRIBUTE[type]);
}

/** SQLite lets any value into any column. One that the declared type cannot hold stops the run. */
function valuesColumn(file: string, rows: SqlRows, column: SqlColumn, type: AttributeType): PlainArray {
  const cells = new ValuesBuilder(rows.ids.length);
  const isTime = type === 'date' || type === 'time';
  for (let row = 0; row < rows.ids.length; row++) {
    const value = valueAt(rows, row, column);
    if (value === null || value === '') continue;
    if (typeof value === 'bigint' && (type === 'int64' || type === 'number')) {
      cells.setLong(row, value);
      continue;
    }
    const number = isTime ? parseTime(String(value)) : typeof value === 'number' ? value : Number.NaN;
    if (Number.isNaN(number) || (type === 'int32' ? number !== (number | 0) : type === 'int64' && number % 1 !== 0)) {
      throw new DataError(
        `${file}: the ${printable(column.type)} column ${quote(column.name)} holds ${quote(String(value))} in the row ` +
          `with id ${rows.ids[row]}. Correct that value, or change the column's type.`,
      );
    }
    cells.values[row] = number;
  }
  return cells.finish(ATTRIBUTE[type]);
}

export function openParts(layer: GeoPackageLayer, openFile: OpenFile): FeatureParts<Leaves> {
  const { name, root, attributes, shapes } = layer;
  const file = new SqliteFile(openFile(layer.path));

  function array(rows: SqlRows, field: number): PlainArray {
    if (field === attributes.length) return bytesColumn(rows, shapes as SqlColumn, 'binary', true);
    const [column, type] = [attributes[field], typeOf(attributes[field])];
    return type === 'text' || type === 'binary'
      ? bytesColumn(rows, column, type, false)
      : valuesColumn(name, rows, column, type);
  }

  return {
    parts: (most) => file.leafRuns(root, most),
    batchAt(leaves) {
      const rows = file.rowsIn(leaves);
      return { length: rows.ids.length, mapped: false, array: (field) => array(rows, field) };
    },
  };
}

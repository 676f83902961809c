// The reader over a typed table, which Arrow files, Parquet files and a caller's tables share.
import { setImmediate } from 'node:timers/promises';
import { DataError, throwIfInterrupted } from '../../errors.js';
import { cellText } from '../../table/cells.js';
import type { ArrowColumn, Column } from '../../table/column.js';
import { extensionOf, isGeometry, isWkb } from '../../table/geometry.js';
import { type PlainArray, TooManyBytes } from '../../table/open/plain.js';
import { Kind, type ShapeField } from '../../table/open/shape.js';
import { systemOfColumn } from '../crs/declared.js';
import type { Division } from '../division.js';
import { WKB } from '../geometry/wkb.js';
import {
  type ColumnRequest,
  PREVIEW_ROWS,
  type ReaderOptions,
  type Reading,
  type RowBatch,
  type TableReader,
} from '../reader.js';
import { readAs } from '../values/read-as.js';
import { childOf, columnOf, columnType, doublesOf, fieldOf, findLeaves, type Leaf } from './columns.js';
import { withDateOrder } from './date-order.js';
import type { Points } from './points.js';

export interface TypedBatch {
  length: number;
  /** True when `array` views a file, and may be called at any time. Otherwise it is called before the next batch. */
  mapped: boolean;
  array(field: number): PlainArray;
  /** For a field whose `array` is the JSON text of lists of numbers: the lists themselves. */
  lists?(field: number): PlainArray | undefined;
  sourceRows?(): BigInt64Array;
}

export interface TypedTable {
  /** As messages name it. */
  name: string;
  format: string;
  /** Their types are plain. */
  fields: ShapeField[];
  metadata: Map<string, string>;
  /** With `most`, no batch is longer than that. */
  batches(most?: number): Iterable<TypedBatch>;
  /** The same rows as parts, where the format allows. */
  divide?(requests: readonly ColumnRequest[]): Division | undefined;
  /** What a decoder threw, as a sentence. */
  explain(error: unknown): unknown;
  signal?: AbortSignal;
  close(): void;
}

const MOST_LEADING_NULLS = 2_000_000;

export const isPointReading = (reading: Reading): boolean => reading.startsWith('point-');

/** The library for a table of doubles and text is never loaded. */
async function loadParts(leaves: Leaf[]) {
  if (leaves.every((leaf) => columnType(leaf.type) !== 'arrow' && extensionOf(leaf) === '' && !isGeometry(leaf)))
    return {};
  const hasPoints = leaves.some((leaf) => isGeometry(leaf) || leaf.type.typeId === Kind.Binary);
  const [arrow, points, wkb] = await Promise.all([
    import('../../table/open/data.js'),
    hasPoints ? import('./points.js') : undefined,
    hasPoints ? import('../../table/wkb.js') : undefined,
  ]);
  return { arrow, points, wkb };
}

export async function typedReader(table: TypedTable, options: ReaderOptions): Promise<TableReader> {
  const { name } = table;
  const { leaves, geometry } = findLeaves(table.fields, table.metadata);
  const { arrow, points, wkb } = await loadParts(leaves);
  const nativeTypes = leaves.map((leaf) => points?.nativeType(leaf) ?? 0);
  const fields = leaves.map((leaf, at) => fieldOf(points && nativeTypes[at] ? points.asWkbField(leaf) : leaf, arrow));
  const holdsPoints = ({ field, as }: ColumnRequest): boolean =>
    isPointReading(as) && (nativeTypes[field] > 0 || leaves[field].type.typeId === Kind.Binary);

  const viewsPoints = (field: number): boolean => nativeTypes[field] === WKB.point;

  function explained<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof TooManyBytes)) throw table.explain(error);
      throw new DataError(`${name}: a column holds over 2 GiB in one batch of rows. Leave it out with --keep.`);
    }
  }

  function convert(array: PlainArray, { field, as, style }: ColumnRequest, mapped: boolean): Column {
    const isNumeric = array.shape.typeId === Kind.Int && ['number', 'latitude', 'longitude', 'time'].includes(as);
    const column: Column = isNumeric
      ? { type: 'number', values: doublesOf(array) }
      : columnOf(
          points && nativeTypes[field] ? points.asWkb(array, nativeTypes[field]) : array,
          arrow,
          mapped && as === 'own',
        );
    const isBinaryGeometry =
      wkb && column.type === 'arrow' && column.data.typeId === Kind.Binary && isWkb(fields[field]);
    return readAs(isBinaryGeometry && as !== 'own' ? wkb.wktColumn(column as ArrowColumn) : column, as, {
      ...options,
      ...style,
    });
  }

  function rowBatch(batch: TypedBatch, requests: readonly ColumnRequest[], first: number): RowBatch {
    const { length, mapped } = batch;
    const held = new Map<number, PlainArray>();
    const found = new Map<number, Points>();

    function arrayOf(field: number): PlainArray {
      const [stored, ...inner] = leaves[field].path;
      const array = held.get(stored) ?? batch.array(stored);
      if (!mapped) held.set(stored, array);
      return inner.reduce(childOf, array);
    }

    function pointsAt({ field, style }: ColumnRequest): Points {
      const known =
        found.get(field) ?? (points?.pointsOf(arrayOf(field), nativeTypes[field], style?.asStored) as Points);
      if (known.unusableSrid) systemOfColumn(name, leaves[field].name, known.unusableSrid);
      if (!viewsPoints(field)) found.set(field, known);
      return known;
    }

    function column(index: number): Column {
      const request = requests[index];
      const lists = request.style?.asLists && batch.lists?.(leaves[request.field].path[0]);
      if (lists) return columnOf(lists, arrow);
      if (!holdsPoints(request)) return convert(arrayOf(request.field), request, mapped);
      const { x, y, centroids } = pointsAt(request);
      return { type: 'number', values: request.as === 'point-latitude' ? y : x, ...(centroids > 0 && { centroids }) };
    }

    const faults = requests
      .filter(holdsPoints)
      .flatMap((request) => (viewsPoints(request.field) ? [] : [...pointsAt(request).faults]));
    const columns = mapped ? undefined : requests.map((_, index) => column(index));
    held.clear();
    return {
      length,
      mapped,
      column: (index) => columns?.[index] ?? explained(() => column(index)),
      malformed: faults.length > 0 ? new Map(faults) : undefined,
      locate: (row) => first + row + 1,
      get sourceRows() {
        return batch.sourceRows && explained(batch.sourceRows);
      },
    };
  }

  function firstRows(): (string | null)[][] {
    const rows: (string | null)[][] = [];
    const requests = fields.map((_, field): ColumnRequest => ({ field, as: isWkb(fields[field]) ? 'text' : 'own' }));
    for (const stored of table.batches(PREVIEW_ROWS)) {
      const batch = rowBatch(stored, requests, 0);
      const columns = requests.map((_, index) => batch.column(index));
      for (let row = 0; row < batch.length && rows.length < PREVIEW_ROWS; row++) {
        rows.push(columns.map((column) => cellText(column, row)));
      }
      if (rows.length === PREVIEW_ROWS) break;
    }
    return rows;
  }

  function firstCells(field: number): string[] {
    let passed = 0;
    for (const stored of table.batches(PREVIEW_ROWS)) {
      const column = rowBatch(stored, [{ field, as: 'own' }], 0).column(0);
      const cells = Array.from({ length: stored.length }, (_, row) => cellText(column, row) ?? []).flat();
      passed += stored.length;
      if (cells.length > 0 || passed > MOST_LEADING_NULLS) return cells;
    }
    return [];
  }

  let preview: TableReader['preview'] | undefined;
  const reader: TableReader = {
    format: table.format,
    fields,
    named: true,
    geometry,
    get preview() {
      preview ??= explained(firstRows);
      return preview;
    },
    firstCells: (field) => explained(() => firstCells(field)),
    guesses: [],
    locationUnit: 'row',
    metadata: table.metadata,
    async *read(requests) {
      const batches = table.batches()[Symbol.iterator]();
      for (let first = 0; ; ) {
        throwIfInterrupted(table.signal);
        const next = explained(() => batches.next());
        if (next.done) return;
        yield explained(() => rowBatch(next.value, requests, first));
        first += next.value.length;
        if (!next.value.mapped) await setImmediate();
      }
    },
    close: async () => table.close(),
  };
  if (table.divide) reader.read.divide = async (requests) => table.divide?.(requests);
  return withDateOrder(reader, name, options);
}

// A reader with the columns that its file's folders give, which hold one value in every row.
import type { PartitionColumn } from '../files/source.js';
import { textColumn } from '../table/cells.js';
import type { Column, NumberColumn, TextColumn, TimeColumn } from '../table/column.js';
import { type Adapted, type Adapter, adaptedRead, withColumns } from './adapted.js';
import type { ColumnRequest, ReaderOptions, TableReader } from './reader.js';
import { readAs } from './values/read-as.js';

function repeatedText({ bytes: one, validity }: TextColumn, length: number): TextColumn {
  const offsets = new Int32Array(length + 1);
  for (let row = 1; row <= length; row++) offsets[row] = row * one.length;
  const bytes = one.length > 0 ? Buffer.alloc(length * one.length, one) : one;
  return { type: 'text', offsets, bytes, ...(validity && { validity: new Uint8Array(Math.ceil(length / 8)) }) };
}

function repeatedNumber({ type, values, unreadable }: NumberColumn | TimeColumn, length: number): Column {
  const text = unreadable?.get(0);
  const faults = text === undefined ? undefined : new Map(Array.from({ length }, (_, row) => [row, text]));
  return { type, values: new Float64Array(length).fill(values[0]), unreadable: faults };
}

function constant(
  { type, value }: PartitionColumn,
  { as, style }: ColumnRequest,
  length: number,
  options: ReaderOptions,
): Column {
  const reading = as === 'own' ? type : as;
  const cell = textColumn([value]);
  if (reading === 'text') return repeatedText(cell, length);
  // A folder's name was written by a program, whatever decimal mark the rows have.
  return repeatedNumber(
    readAs(cell, reading, { ...options, ...style, decimal: '.' }) as NumberColumn | TimeColumn,
    length,
  );
}

interface PartitionSettings {
  /** For each request, its index among those that the file's reader gets, or the folder's column. */
  origins: (number | { column: PartitionColumn; request: ColumnRequest })[];
  options: ReaderOptions;
}

export function openAdapter({ origins, options }: PartitionSettings): Adapter {
  return (batch) => {
    const constants: Column[] = [];
    return withColumns(batch, (request) => {
      const origin = origins[request];
      if (typeof origin === 'number') return batch.column(origin);
      constants[request] ??= constant(origin.column, origin.request, batch.length, options);
      return constants[request];
    });
  };
}

/** A column that the file holds itself is left as it is. */
export function addedColumns({ fields }: TableReader, partition: readonly PartitionColumn[] = []): PartitionColumn[] {
  const own = new Set(fields.map(({ name }) => name.toLowerCase()));
  return partition.filter(({ name }) => !own.has(name.toLowerCase()));
}

export function withPartition(
  reader: TableReader,
  added: readonly PartitionColumn[],
  options: ReaderOptions,
): TableReader {
  if (added.length === 0) return reader;
  const width = reader.fields.length;

  function settingsFor(requests: readonly ColumnRequest[]): Adapted<PartitionSettings> {
    const inner = requests.filter(({ field }) => field < width);
    const origins = requests.map((request) =>
      request.field < width ? inner.indexOf(request) : { column: added[request.field - width], request },
    );
    // A reader counts rows only by reading some column.
    return { inner: inner.length > 0 ? inner : [{ field: 0, as: 'text' }], settings: { origins, options } };
  }

  return {
    ...reader,
    fields: [...reader.fields, ...added.map(({ name, type }) => ({ name, type }))],
    preview: reader.preview.map((row) => [
      ...reader.fields.map((_, field) => row[field] ?? null),
      ...added.map(({ value }) => value),
    ]),
    read: adaptedRead(reader, 'partition', settingsFor, openAdapter),
    close: () => reader.close(),
  };
}

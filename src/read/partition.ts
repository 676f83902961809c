// A reader with the columns that its file's folders give, which hold one value in every row.
import type { PartitionColumn } from '../files/source.js';
import { textColumn } from '../table/cells.js';
import type { Column, NumberColumn, TextColumn, TimeColumn } from '../table/column.js';
import type { ColumnRequest, ReaderOptions, RowBatch, TableReader } from './reader.js';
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
  { as }: ColumnRequest,
  length: number,
  options: ReaderOptions,
): Column {
  const reading = as === 'own' ? type : as;
  const cell = textColumn([value]);
  if (reading === 'text') return repeatedText(cell, length);
  // A folder's name was written by a program, whatever decimal mark the rows have.
  return repeatedNumber(readAs(cell, reading, { ...options, decimal: '.' }) as NumberColumn | TimeColumn, length);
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
  return {
    ...reader,
    fields: [...reader.fields, ...added.map(({ name, type }) => ({ name, type }))],
    preview: reader.preview.map((row) => [
      ...reader.fields.map((_, field) => row[field] ?? null),
      ...added.map(({ value }) => value),
    ]),
    async *read(requests): AsyncIterable<RowBatch> {
      const inner = requests.filter(({ field }) => field < width);
      // A reader counts rows only by reading some column.
      for await (const batch of reader.read(inner.length > 0 ? inner : [{ field: 0, as: 'text' }])) {
        const constants = requests.map(
          (request) => request.field >= width && constant(added[request.field - width], request, batch.length, options),
        );
        yield {
          length: batch.length,
          mapped: batch.mapped,
          malformed: batch.malformed,
          sourceRows: batch.sourceRows,
          column: (request) => constants[request] || batch.column(inner.indexOf(requests[request])),
          locate: (row) => batch.locate(row),
          rawText: batch.rawText?.bind(batch),
        };
      }
    },
    close: () => reader.close(),
  };
}

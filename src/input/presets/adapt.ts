// A reader seen through a preset: some fields become times, and some are added.

import { type ColumnRequest, ColumnTypeChanged, type ReaderOptions, type TableReader } from '../../read/reader.js';
import { readAs } from '../../read/values/read-as.js';
import { parseTime } from '../../read/values/time.js';
import { cellText, textColumn } from '../../table/cells.js';
import type { Column, Field, NumberColumn, TimeColumn } from '../../table/column.js';
import { nameKey } from '../field-lookup.js';
import type { Preset, TimeField } from './preset.js';

/** What to ask the reader for, and how to finish the answer. */
interface Route {
  request: ColumnRequest;
  finish?(column: Column, length: number): Column;
}

function timesFrom(column: NumberColumn, fromNumber: (value: number) => number): TimeColumn {
  const values = new Float64Array(column.values.length);
  const unreadable = new Map(column.unreadable);
  for (let row = 0; row < values.length; row++) {
    const value = column.values[row];
    values[row] = value === column.values[row - 1] ? values[row - 1] : fromNumber(value);
    if (Number.isNaN(values[row]) && !Number.isNaN(value)) unreadable.set(row, String(value));
  }
  return { type: 'time', values, unreadable };
}

/** A copy of the data may hold something else under the same name. */
function holdsTimes(reader: TableReader, field: number, { fromNumber }: TimeField): boolean {
  const cells = reader.preview.flatMap((row) => row[field] ?? []);
  const times = cells.map((cell) => (fromNumber ? fromNumber(Number(cell)) : parseTime(cell)));
  return reader.fields[field].type !== 'time' && times.filter(Number.isFinite).length * 2 > cells.length;
}

export function adaptReader(reader: TableReader, preset: Preset, options: ReaderOptions): TableReader {
  const indexOf = (name: string): number => reader.fields.findIndex((field) => nameKey(field.name) === nameKey(name));
  const times = reader.fields.map(({ name }, field) =>
    preset.times?.find((time) => time.name.test(name.trim()) && holdsTimes(reader, field, time)),
  );
  const added = (preset.added ?? []).filter(({ name, from }) => indexOf(from) >= 0 && indexOf(name) < 0);

  function route({ field, as }: ColumnRequest): Route {
    const extra = added[field - reader.fields.length];
    if (extra) {
      const finish = (column: Column, length: number): Column => {
        const text = textColumn(Array.from({ length }, (_, row) => extra.cut(cellText(column, row) ?? '')));
        return as === 'own' ? text : readAs(text, as, options);
      };
      return { request: { field: indexOf(extra.from), as: 'text' }, finish };
    }
    const time = times[field];
    if (!time || (as !== 'own' && as !== 'time')) return { request: { field, as } };
    const finish = (column: Column): Column => {
      const result = time.fromNumber ? timesFrom(column as NumberColumn, time.fromNumber) : (column as TimeColumn);
      if (as === 'own' && result.unreadable?.size) throw new ColumnTypeChanged([field]);
      return result;
    };
    return { request: { field, as: time.fromNumber ? 'number' : 'time' }, finish };
  }

  return {
    ...reader,
    fields: [
      ...reader.fields.map((field, index): Field => (times[index] ? { name: field.name, type: 'time' } : field)),
      ...added.map(({ name }): Field => ({ name, type: 'text' })),
    ],
    preview: reader.preview.map((row) => [
      ...reader.fields.map((_, field) => row[field] ?? null),
      ...added.map(({ from, cut }) => cut(row[indexOf(from)] ?? '')),
    ]),
    async *read(requests) {
      const routes = requests.map(route);
      for await (const batch of reader.read(routes.map(({ request }) => request))) {
        const finished = routes.map(({ finish }, index) => finish?.(batch.column(index), batch.length));
        yield {
          length: batch.length,
          mapped: batch.mapped,
          malformed: batch.malformed,
          column: (request) => finished[request] ?? batch.column(request),
          locate: (row) => batch.locate(row),
          rawText: batch.rawText?.bind(batch),
        };
      }
    },
    close: () => reader.close(),
  };
}

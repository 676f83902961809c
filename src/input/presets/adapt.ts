// A reader seen through a preset: some fields become times, and some are added.

import { type Adapted, type Adapter, adaptedRead, withColumns } from '../../read/adapted.js';
import { type ColumnRequest, ColumnTypeChanged, type ReaderOptions, type TableReader } from '../../read/reader.js';
import { readAs } from '../../read/values/read-as.js';
import { parseTime } from '../../read/values/time.js';
import { cellText, textColumn } from '../../table/cells.js';
import type { Column, Field, NumberColumn, TimeColumn } from '../../table/column.js';
import { nameKey } from '../field-lookup.js';
import type { Preset, TimeField } from './preset.js';
import { presetNamed } from './recognise.js';

/** What to ask the reader for, and how to finish the answer. Plain data, so that a worker can do that. */
interface Route {
  request: ColumnRequest;
  wanted: ColumnRequest;
  /** An index into the preset's `added` or `times`. */
  added?: number;
  time?: number;
}

interface AdapterSettings {
  preset: string;
  routes: Route[];
  options: ReaderOptions;
}

const CELLS_TRIED = 40;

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
  const cells = reader.preview.flatMap((row) => row[field] ?? []).slice(0, CELLS_TRIED);
  const times = cells.map((cell) => (fromNumber ? fromNumber(Number(cell)) : parseTime(cell)));
  return reader.fields[field].type !== 'time' && times.filter(Number.isFinite).length * 2 > cells.length;
}

export function openAdapter({ preset: name, routes, options }: AdapterSettings): Adapter {
  const { added: extras = [], times = [] } = presetNamed(name) as Preset;

  function finish({ wanted: { field, as }, added, time }: Route, column: Column, length: number): Column {
    if (added !== undefined) {
      const text = textColumn(Array.from({ length }, (_, row) => extras[added].cut(cellText(column, row) ?? '')));
      return as === 'own' ? text : readAs(text, as, options);
    }
    const { fromNumber } = times[time as number];
    const result = fromNumber ? timesFrom(column as NumberColumn, fromNumber) : (column as TimeColumn);
    if (as === 'own' && result.unreadable?.size) throw new ColumnTypeChanged([field]);
    return result;
  }

  return (batch) => {
    const finished = routes.map((route, index) =>
      (route.added ?? route.time) === undefined ? undefined : finish(route, batch.column(index), batch.length),
    );
    return withColumns(batch, (request) => finished[request] ?? batch.column(request));
  };
}

export function adaptReader(reader: TableReader, preset: Preset, options: ReaderOptions): TableReader {
  const indexOf = (name: string): number => reader.fields.findIndex((field) => nameKey(field.name) === nameKey(name));
  const times = reader.fields.map(({ name }, field) =>
    preset.times?.find((time) => time.name.test(name.trim()) && holdsTimes(reader, field, time)),
  );
  const added = (preset.added ?? []).filter(({ name, from }) => indexOf(from) >= 0 && indexOf(name) < 0);

  function route(wanted: ColumnRequest): Route {
    const { field, as } = wanted;
    const extra = added[field - reader.fields.length];
    if (extra)
      return { wanted, request: { field: indexOf(extra.from), as: 'text' }, added: preset.added?.indexOf(extra) };
    const time = times[field];
    if (!time || (as !== 'own' && as !== 'time')) return { wanted, request: wanted };
    return {
      wanted,
      request: { ...wanted, as: time.fromNumber ? 'number' : 'time' },
      time: preset.times?.indexOf(time),
    };
  }

  function settingsFor(requests: readonly ColumnRequest[]): Adapted<AdapterSettings> {
    const routes = requests.map(route);
    return { inner: routes.map(({ request }) => request), settings: { preset: preset.name, routes, options } };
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
    read: adaptedRead(reader, 'preset', settingsFor, openAdapter),
    close: () => reader.close(),
  };
}

// Dates held as text. Whether the day or the month comes first is settled by a whole column, not by each batch.
import { textColumn } from '../../table/cells.js';
import type { Column } from '../../table/column.js';
import type { Division } from '../division.js';
import type { ColumnRequest, ReaderOptions, RowBatch, TableReader } from '../reader.js';
import { ambiguousDateError, findDateOrder, readAs } from '../values/read-as.js';
import type { DateOrder } from '../values/time.js';

export function withDateOrder(reader: TableReader, name: string, options: ReaderOptions): TableReader {
  if (options.dateOrder) return reader;
  const readCells = reader.read;
  const orders = new Map<number, DateOrder>();

  const isDated = ({ field, as, style }: ColumnRequest): boolean =>
    as === 'time' && reader.fields[field].type === 'text' && !style?.dateOrder;

  /** Undefined when no date cares. */
  async function provenOrder(field: number): Promise<DateOrder | undefined> {
    let doubtful: string | undefined;
    for await (const batch of readCells([{ field, as: 'text' }])) {
      const { order, ambiguous } = findDateOrder(batch.column(0));
      if (order) return order;
      doubtful ??= ambiguous;
    }
    if (doubtful) throw ambiguousDateError(doubtful, `${name}: `);
    return undefined;
  }

  async function timesOf(texts: Column, { field, style }: ColumnRequest): Promise<Column> {
    const { order, ambiguous } = orders.has(field) ? { order: orders.get(field) } : findDateOrder(texts);
    const dateOrder = order ?? (ambiguous ? await provenOrder(field) : undefined);
    if (dateOrder) orders.set(field, dateOrder);
    // With no date that cares, either order will do.
    return readAs(texts, 'time', { ...options, ...style, dateOrder: dateOrder ?? 'dmy' });
  }

  async function* read(requests: readonly ColumnRequest[]): AsyncIterable<RowBatch> {
    const dated = requests.map(isDated);
    if (!dated.includes(true)) return yield* readCells(requests);
    for await (const batch of readCells(
      requests.map((request, at) => (dated[at] ? { field: request.field, as: 'text' } : request)),
    )) {
      const times: Column[] = [];
      for (const [at, request] of requests.entries())
        if (dated[at]) times[at] = await timesOf(batch.column(at), request);
      yield { ...batch, column: (at) => times[at] ?? batch.column(at) };
    }
  }

  /** Parts are read in any order, so the request must say it, unless the first rows show dates that do not care. */
  async function settled(request: ColumnRequest): Promise<ColumnRequest> {
    const { field, style } = request;
    const cells = reader.preview.flatMap((row) => row[field] ?? []);
    const { order, ambiguous } = findDateOrder(textColumn(cells));
    if (!order && !ambiguous && cells.some((cell) => /\d/.test(cell))) return request;
    const dateOrder = orders.get(field) ?? order ?? (await provenOrder(field)) ?? 'dmy';
    orders.set(field, dateOrder);
    return { ...request, style: { ...style, dateOrder } };
  }

  async function divide(requests: readonly ColumnRequest[]): Promise<Division | undefined> {
    const asked: ColumnRequest[] = [];
    for (const request of requests) asked.push(isDated(request) ? await settled(request) : request);
    return readCells.divide?.(asked);
  }

  // In place, since a copy would work out the preview.
  return Object.assign(reader, { read: Object.assign(read, readCells.divide && { divide }) });
}

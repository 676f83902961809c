// Dates held as text. Whether the day or the month comes first is settled by a whole column, not by each batch.
import type { Column } from '../../table/column.js';
import type { ColumnRequest, ReaderOptions, RowBatch, TableReader } from '../reader.js';
import { ambiguousDateError, findDateOrder, readAs } from '../values/read-as.js';
import type { DateOrder } from '../values/time.js';

export function withDateOrder(reader: TableReader, name: string, options: ReaderOptions): TableReader {
  if (options.dateOrder) return reader;
  const readCells = reader.read;
  const orders = new Map<number, DateOrder>();

  async function provenOrder(field: number, ambiguous: string): Promise<DateOrder> {
    for await (const batch of readCells([{ field, as: 'text' }])) {
      const { order } = findDateOrder(batch.column(0));
      if (order) return order;
    }
    throw ambiguousDateError(ambiguous, `${name}: `);
  }

  async function timesOf(texts: Column, { field, style }: ColumnRequest): Promise<Column> {
    const { order, ambiguous } = orders.has(field) ? { order: orders.get(field) } : findDateOrder(texts);
    const dateOrder = order ?? (ambiguous ? await provenOrder(field, ambiguous) : undefined);
    if (dateOrder) orders.set(field, dateOrder);
    // With no date that cares, either order will do.
    return readAs(texts, 'time', { ...options, ...style, dateOrder: dateOrder ?? 'dmy' });
  }

  async function* read(requests: readonly ColumnRequest[]): AsyncIterable<RowBatch> {
    const dated = requests.map(({ field, as }) => as === 'time' && reader.fields[field].type === 'text');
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

  // In place, since a copy would work out the preview.
  return Object.assign(reader, { read });
}

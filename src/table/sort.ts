// Gathers streamed rows into runs, the record batches of a converted file, and puts each in curve order.
import { pickedRows, usedRows } from './cells.js';
import type { Column, SourceRows, TakeRows } from './column.js';
import { arrowBytes, HeldArrow, type HeldColumn, HeldNumbers, type Order } from './sort-columns.js';
import { SortScratch } from './sort-scratch.js';
import { HeldText } from './sort-text.js';
import { sourceRowAt } from './source-rows.js';
import type { ArrowWriter } from './write.js';

/** Rows in input order. */
export interface SortBatch {
  length: number;
  columns: Column[];
  sourceRows: SourceRows;
  /** 1 for a used row, 0 for any other. Absent when every row is used. */
  used?: Uint8Array;
}

export interface Sorting {
  /** The number columns to sort by. With none, the rows keep their order. */
  keys: readonly number[];
  curveOrder(columns: Float64Array[]): Promise<Uint32Array>;
  takeRows: TakeRows;
  /** The most rows in a run, and about the most bytes. Two runs are held: one fills while the last is written. */
  limits?: (run: number) => { rows: number; bytes: number };
}

/** Longer runs have tighter blocks, but their memory pays for itself only in a long input. */
const runLimits: NonNullable<Sorting['limits']> = (run) => ({ rows: 1 << 22, bytes: (run < 8 ? 128 : 192) << 20 });

/** What a row takes beyond 8 bytes for each column. */
function extraBytes({ columns, length }: SortBatch): number {
  const sizeOf = (column: Column): number =>
    column.type === 'text' ? column.offsets[length] - column.offsets[0] : arrowBytes(column);
  return columns.reduce((sum, column) => sum + sizeOf(column), 0) / length;
}

function copySourceRows(sourceRows: SourceRows, rows: Uint32Array, target: Float64Array): void {
  if (typeof sourceRows === 'number') for (let at = 0; at < rows.length; at++) target[at] = sourceRows + rows[at];
  else {
    const placeOf = sourceRowAt(sourceRows);
    for (let at = 0; at < rows.length; at++) target[at] = placeOf(rows[at]);
  }
}

/** Rows are copied in at once, while they are in the cache, so that the memory of their batch can be used again. */
class Run {
  length = 0;
  private bytes = 0;
  private readonly capacity: number;
  private readonly columns: HeldColumn[];
  private readonly sourceRows: HeldNumbers;

  constructor(
    model: readonly Column[],
    private readonly limit: { rows: number; bytes: number },
    room: SortScratch,
  ) {
    this.capacity = Math.min(limit.rows, Math.ceil(limit.bytes / (8 * (model.length + 1))));
    this.sourceRows = new HeldNumbers(room.numbers('source rows', this.capacity), true);
    this.columns = model.map(({ type }, index) => {
      if (type === 'arrow') return new HeldArrow();
      const values = room.numbers(`column ${index}`, this.capacity);
      if (type !== 'text') return new HeldNumbers(values, type === 'time');
      return new HeldText(values, (bytes, kept) => room.named(`pool ${index}`, bytes, kept));
    });
  }

  get isFull(): boolean {
    return this.length === this.capacity || this.bytes >= this.limit.bytes;
  }

  /** Takes as many of these rows as fit, and returns the rest. */
  add(batch: SortBatch, offered: Uint32Array): Uint32Array {
    const rowBytes = 8 * (this.columns.length + 1);
    const fitting = Math.ceil((this.limit.bytes - this.bytes) / (rowBytes + extraBytes(batch)));
    const rows = offered.subarray(0, Math.min(fitting, this.capacity - this.length));
    for (const [index, column] of this.columns.entries())
      this.bytes += column.add(batch.columns[index], rows, this.length);
    copySourceRows(batch.sourceRows, rows, this.sourceRows.values.subarray(this.length));
    this.bytes += rowBytes * rows.length;
    this.length += rows.length;
    return offered.subarray(rows.length);
  }

  async sort({ keys, curveOrder, takeRows }: Sorting): Promise<Order> {
    const points = keys.map((key) => (this.columns[key] as HeldNumbers).values.subarray(0, this.length));
    const rows = keys.length > 0 ? await curveOrder(points) : pickedRows(this.length);
    return { rows, reorder: (values, target) => takeRows(values, rows, target) };
  }

  write(writer: ArrowWriter, order: Order, room: SortScratch): Promise<void> {
    const columns = [...this.columns, this.sourceRows].map((column) => column.encode(order, room));
    return writer.write(this.length, columns);
  }
}

/** Writes the used rows: their columns, and then their source rows. It keeps no batch once it asks for the next. */
export async function writeSorted(
  batches: AsyncIterable<SortBatch>,
  writer: ArrowWriter,
  sorting: Sorting,
): Promise<void> {
  const limits = sorting.limits ?? runLimits;
  const held = [new SortScratch(), new SortScratch()];
  const output = new SortScratch();
  let everyRow: Uint32Array = new Uint32Array(0);
  let run: Run | undefined;
  let runs = 0;
  let writing = Promise.resolve();
  try {
    for await (const batch of batches) {
      if (!batch.used && everyRow.length < batch.length) everyRow = pickedRows(batch.length);
      for (let rows = batch.used ? usedRows(batch.used) : everyRow.subarray(0, batch.length); rows.length > 0; ) {
        run ??= new Run(batch.columns, limits(runs), held[runs++ % 2]);
        rows = run.add(batch, rows);
        if (!run.isFull) continue;
        const [order] = await Promise.all([run.sort(sorting), writing]);
        writing = run.write(writer, order, output);
        // A failure is met at the next run.
        writing.catch(() => {});
        run = undefined;
      }
    }
    if (!run) return;
    const [order] = await Promise.all([run.sort(sorting), writing]);
    writing = run.write(writer, order, output);
  } finally {
    await writing;
  }
}

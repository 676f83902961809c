// Reads several tables at once and hands on their batches in input order.

import type { PlannedTable } from '../plan/make-plan.js';
import type { TableBatch, TableParts } from './table-parts.js';

/** A rough size of one cell, to bound what waits in memory. */
const CELL_BYTES = 12;

const sizeOf = ({ batch, plan }: TableBatch): number => batch.length * plan.requests.length * CELL_BYTES;

/** One table's batches, read until `limit` bytes of them wait. A failure waits its turn too. */
class Queue {
  private readonly waiting: TableBatch[] = [];
  private readonly filling: Promise<void>;
  private bytes = 0;
  private stopped = false;
  private end?: { error?: unknown };
  private change = Queue.signal();

  constructor(
    batches: AsyncIterable<TableBatch>,
    private readonly limit: number,
  ) {
    this.filling = this.fill(batches);
  }

  private static signal(): { happened: Promise<void>; fire(): void } {
    let fire = (): void => {};
    const happened = new Promise<void>((resolve) => {
      fire = resolve;
    });
    return { happened, fire };
  }

  private changed(): void {
    this.change.fire();
    this.change = Queue.signal();
  }

  private async fill(batches: AsyncIterable<TableBatch>): Promise<void> {
    try {
      for await (const item of batches) {
        this.waiting.push(item);
        this.bytes += sizeOf(item);
        this.changed();
        while (this.bytes > this.limit && !this.stopped) await this.change.happened;
        if (this.stopped) break;
      }
      this.end = {};
    } catch (error) {
      this.end = { error };
    }
    this.changed();
  }

  async next(): Promise<TableBatch | undefined> {
    while (this.waiting.length === 0 && !this.end) await this.change.happened;
    const item = this.waiting.shift();
    if (!item && this.end?.error) throw this.end.error;
    if (item) this.bytes -= sizeOf(item);
    this.changed();
    return item;
  }

  stop(): Promise<void> {
    this.stopped = true;
    this.changed();
    return this.filling;
  }
}

/** Up to `width` tables are under way, and about `readAheadBytes` wait between them. */
export async function* readAhead(
  tables: readonly PlannedTable[],
  parts: TableParts,
  width: number,
  readAheadBytes: number,
): AsyncIterable<TableBatch> {
  const atOnce = Math.min(width, tables.length);
  if (atOnce === 1) {
    for (const planned of tables) yield* parts.batches(planned, () => true);
    return;
  }
  const queues: Queue[] = [];
  try {
    for (let next = 0; next < tables.length || queues.length > 0; queues.shift()) {
      while (queues.length < atOnce && next < tables.length) {
        const index = next++;
        const isFirst = (): boolean => index === next - queues.length;
        queues.push(new Queue(parts.batches(tables[index], isFirst), readAheadBytes / atOnce));
      }
      for (let item = await queues[0].next(); item; item = await queues[0].next()) yield item;
    }
  } finally {
    await Promise.all(queues.map((queue) => queue.stop()));
  }
}

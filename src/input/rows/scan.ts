// One pass over the input: every batch with its status, in input order.
import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { throwIfInterrupted } from '../../errors.js';
import type { SourceRows } from '../../table/column.js';
import { shiftSourceRows } from '../../table/source-rows.js';
import type { InputTable } from '../open-table.js';
import type { PlannedTable } from '../plan/make-plan.js';
import type { Groups } from './groups.js';
import { readAhead, type TableBatch } from './read-ahead.js';
import { pointsOf, type RowStatus, rowStatus } from './status.js';

export interface CheckedBatch extends TableBatch, RowStatus {
  /** A call, since a converted file that follows another has all its places shifted. */
  sourceRows(): SourceRows;
  groupIds?: Uint32Array;
}

export interface ScanSettings {
  kernel: Kernel;
  context: RunContext;
  /** Bytes of batches that may wait for their turn. */
  room: number;
  groups?: Groups;
}

/** Mapped batches are screened together up to this many values, which keeps every thread busy. */
const SCREENED_VALUES = 1 << 26;
const MOST_TABLES_AT_ONCE = 16;
/** The event loop gets a turn this often. */
const TURN_MS = 20;

/** Numbers the rows on from table to table. A converted file stands for all the rows of its input. */
class Numbering {
  private table?: InputTable;
  private before = 0;
  private own = 0;

  next({ table, batch }: TableBatch): () => SourceRows {
    if (table !== this.table) {
      this.before += Math.max(this.own, this.table?.converted?.rows?.read ?? 0);
      this.table = table;
      this.own = 0;
    }
    const { before, own } = this;
    this.own += batch.length;
    return () => (batch.sourceRows ? shiftSourceRows(batch.sourceRows, before) : before + own + 1);
  }
}

export async function* scan(tables: readonly PlannedTable[], settings: ScanSettings): AsyncIterable<CheckedBatch> {
  const { kernel, context, room, groups } = settings;
  const positions = tables[0].plan.features === undefined;
  const numbering = new Numbering();
  let waiting: (TableBatch & { points: Float64Array[] })[] = [];
  let values = 0;
  let lastTurn = performance.now();

  async function* judgeWaiting(screened: boolean): AsyncIterable<CheckedBatch> {
    const items = waiting;
    [waiting, values] = [[], 0];
    if (items.length === 0) return;
    const screenings = screened
      ? await kernel.screen(
          items.map(({ points }) => points),
          positions,
          context,
        )
      : [];
    for (const [index, item] of items.entries()) {
      const { plan, batch, points } = item;
      const groupIds = plan.group && groups?.idsOf(batch.column(plan.group.request), batch.length, plan.group);
      yield {
        ...item,
        ...rowStatus(plan, batch, points, screenings[index], groupIds),
        groupIds,
        sourceRows: numbering.next(item),
      };
      if (performance.now() - lastTurn > TURN_MS) {
        await setImmediate();
        lastTurn = performance.now();
      }
      throwIfInterrupted(context.signal);
    }
  }

  for await (const item of readAhead(tables, Math.min(context.threads, MOST_TABLES_AT_ONCE), room)) {
    const { mapped, length } = item.batch;
    if (!mapped) yield* judgeWaiting(true);
    const points = pointsOf(item.plan, item.batch);
    waiting.push({ ...item, points });
    values += length * points.length;
    if (!mapped || kernel.backend !== 'native' || values >= Math.min(SCREENED_VALUES, room / 8))
      yield* judgeWaiting(mapped);
  }
  yield* judgeWaiting(true);
}

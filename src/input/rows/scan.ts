// One pass over the input: every batch with its status, in input order.
import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { throwIfInterrupted } from '../../errors.js';
import type { SourceRows } from '../../table/column.js';
import type { RowIds } from '../../table/row-ids.js';
import { shiftSourceRows } from '../../table/source-rows.js';
import type { InputTable } from '../open-table.js';
import type { PlannedTable } from '../plan/make-plan.js';
import { type BatchCheck, type CheckSettings, checkBatch, type TableChecks } from './check.js';
import type { Groups } from './groups.js';
import { headerNames } from './misreads.js';
import { readAhead } from './read-ahead.js';
import { pointsOf } from './status.js';
import { type TableBatch, TableParts } from './table-parts.js';

export interface CheckedBatch extends Omit<TableBatch, 'check'>, Omit<BatchCheck, 'groups'> {
  /** A call, since a converted file that follows another has all its places shifted. */
  sourceRows(): SourceRows;
  groupIds?: RowIds;
}

export interface ScanSettings extends Pick<CheckSettings, 'rejects'> {
  kernel: Kernel;
  context: RunContext;
  /** Bytes of batches that may wait for their turn. */
  readAheadBytes: number;
  groups?: Groups;
}

/** Mapped batches are screened together up to this many values, which keeps every thread busy. */
const SCREENED_VALUES = 1 << 26;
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

/** Batches that came from no worker are checked here. Mapped ones are first screened by the kernel's threads. */
async function* allChecked(
  items: AsyncIterable<TableBatch>,
  checks: CheckSettings,
  { kernel, context, readAheadBytes }: ScanSettings,
): AsyncIterable<Required<TableBatch>> {
  let waiting: (TableBatch & { points: Float64Array[] })[] = [];
  let values = 0;
  const checksOf = ({ table }: PlannedTable): TableChecks => ({ ...checks, header: headerNames(table) });

  async function* checkWaiting(): AsyncIterable<Required<TableBatch>> {
    const mapped = waiting;
    [waiting, values] = [[], 0];
    if (mapped.length === 0) return;
    const positions = mapped[0].plan.features === undefined;
    const screenings = await kernel.screen(
      mapped.map(({ points }) => points),
      positions,
      context,
    );
    for (const [index, { points, ...item }] of mapped.entries()) {
      yield { ...item, check: checkBatch(item.plan, item.batch, points, checksOf(item), screenings[index]) };
    }
  }

  for await (const item of items) {
    const { plan, batch, check } = item;
    if (check || !batch.mapped) {
      if (waiting.length > 0) yield* checkWaiting();
      yield { ...item, check: check ?? checkBatch(plan, batch, pointsOf(plan, batch), checksOf(item)) };
      continue;
    }
    const points = pointsOf(plan, batch);
    waiting.push({ ...item, points });
    values += batch.length * points.length;
    if (kernel.backend !== 'native' || values >= Math.min(SCREENED_VALUES, readAheadBytes / 8)) yield* checkWaiting();
  }
  yield* checkWaiting();
}

export async function* scan(tables: readonly PlannedTable[], settings: ScanSettings): AsyncIterable<CheckedBatch> {
  const { kernel, context, readAheadBytes, groups, rejects } = settings;
  const checks = { rejects, grouped: groups !== undefined };
  const parts = new TableParts(
    tables.reduce((sum, { table }) => sum + (table.size ?? 0), 0),
    checks,
    kernel,
    context,
  );
  const numbering = new Numbering();
  let lastTurn = performance.now();
  try {
    for await (const { check, ...item } of allChecked(
      readAhead(tables, parts, context.threads, readAheadBytes),
      checks,
      settings,
    )) {
      const { groups: own, ...status } = check;
      const groupIds = own && item.plan.group && groups?.add(own, item.plan.group, rejects !== 'none');
      yield { ...item, ...status, groupIds, sourceRows: numbering.next(item) };
      if (performance.now() - lastTurn > TURN_MS) {
        await setImmediate();
        lastTurn = performance.now();
      }
      throwIfInterrupted(context.signal);
    }
  } finally {
    await parts.close();
  }
}

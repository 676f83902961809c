// From a part of a table to its checked rows: decompress, decode, filter and count. Only what is kept goes back.
import { deserialize } from 'node:v8';
import type { Kernel } from '../../engine/kernel.js';
import { type Failure, failureOf } from '../../parts/messages.js';
import type { Task } from '../../parts/task.js';
import type { Adapter } from '../../read/adapted.js';
import { type AdapterSetup, type Decoder, type DecoderSetup, openDecoder } from '../../read/division.js';
import { ColumnTypeChanged, type RowBatch } from '../../read/reader.js';
import { type SentColumn, sendColumn } from '../../read/sent-columns.js';
import { addSpare, buffersOf, release } from '../../read/spare-buffers.js';
import { type Plan, pointValues } from '../plan/plan.js';
import { openAdapters } from './adapters.js';
import { type BatchCheck, type CheckSettings, checkBatch, type TableChecks } from './check.js';
import { pointsOf } from './status.js';

export interface TableSetup {
  decoder: DecoderSetup;
  adapters: AdapterSetup[];
  plan: Plan;
  header: string[];
}

export interface TablePart {
  /** Tells the tables of one job apart. */
  table: number;
  /** The TableSetup, serialised once into shared memory, so that sending it with each part costs nothing. */
  setup: Uint8Array;
  part: unknown;
  /** Buffers of earlier results that the main thread is done with. */
  spare: Uint8Array[];
}

export interface CheckedRows {
  length: number;
  /** From a mapped file, `points` is empty where the main thread can view them by itself. */
  check: BatchCheck;
  /** By request: those of the records, unless the file is mapped. */
  columns: (SentColumn | undefined)[];
}

/** A part that began from a wrong guess can fail in any way, so failures are data until it has been accepted. */
export interface CheckedPart {
  outcome: unknown;
  rows?: CheckedRows;
  changed?: number[];
  failure?: Failure;
}

interface OpenTable extends Pick<TableSetup, 'plan' | 'header'> {
  table: number;
  decoder: Decoder<unknown, unknown>;
  adapt: Adapter;
}

async function openTable({ table, setup }: TablePart, kernel: Kernel): Promise<OpenTable> {
  const { decoder, adapters, plan, header }: TableSetup = deserialize(Buffer.from(setup));
  return { table, plan, header, adapt: await openAdapters(adapters), decoder: await openDecoder(decoder, kernel) };
}

function checkRows(plan: Plan, batch: RowBatch, settings: TableChecks): CheckedRows {
  const { length } = batch;
  const points = pointsOf(plan, batch);
  const check = checkBatch(plan, batch, points, settings);
  if (batch.mapped) {
    // A view of the file lies in the same memory each time that it is asked for.
    const areViews =
      pointValues(plan).every((value) => value?.tree.kind === 'column') &&
      pointsOf(plan, batch).every(({ buffer }, at) => buffer === points[at].buffer);
    return { length, check: areViews ? { ...check, points: [] } : check, columns: [] };
  }
  const recorded = new Set(plan.records);
  const columns = plan.requests.map((_, request) => batch.column(request));
  const kept = columns.map((column, request) => (recorded.has(request) ? column : undefined));
  const arrays = Object.values(check).flat().filter(ArrayBuffer.isView);
  const leaving = new Set([...buffersOf(kept), ...arrays.map(({ buffer }) => buffer)]);
  for (const buffer of buffersOf(columns)) if (!leaving.has(buffer)) release(buffer);
  return { length, check, columns: kept.map((column) => column && sendColumn(column)) };
}

export const task: Task<CheckSettings, TablePart, CheckedPart> = {
  name: 'check',
  movesParts: true,
  open(settings, kernel) {
    let open: OpenTable | undefined;
    return {
      async run(order) {
        if (open?.table !== order.table) {
          await open?.decoder.close?.();
          open = undefined;
          open = await openTable(order, kernel);
        }
        for (const { buffer } of order.spare) addSpare(buffer as ArrayBuffer);
        const { batch, outcome } = await open.decoder.decode(order.part);
        try {
          return {
            outcome,
            rows: batch && checkRows(open.plan, open.adapt(batch), { ...settings, header: open.header }),
          };
        } catch (error) {
          return error instanceof ColumnTypeChanged
            ? { outcome, changed: error.fields }
            : { outcome, failure: failureOf(error) };
        }
      },
      close: () => open?.decoder.close?.(),
    };
  },
};

// Hands the parts of all the tables of a pass to one job, and turns what comes back into checked batches.
import { serialize } from 'node:v8';
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { Job } from '../../parts/job.js';
import { errorOf } from '../../parts/messages.js';
import type { Division } from '../../read/division.js';
import { acceptedParts } from '../../read/read-parts.js';
import { ColumnTypeChanged, type RowBatch } from '../../read/reader.js';
import { receiveColumns } from '../../read/sent-columns.js';
import { buffersOf, lend, takeSpare } from '../../read/spare-buffers.js';
import type { PlannedTable } from '../plan/make-plan.js';
import { type Plan, pointValues } from '../plan/plan.js';
import type { BatchCheck, CheckSettings } from './check.js';
import { type CheckedPart, type CheckedRows, type TablePart, type TableSetup, task } from './check.task.js';
import { headerNames } from './misreads.js';
import { pointsOf } from './status.js';

export interface TableBatch extends PlannedTable {
  /** Once a worker has checked it, it has only the columns of the records. */
  batch: RowBatch;
  check?: BatchCheck;
}

/** A table that waits for its turn keeps this many parts under way. */
const WAITING_PARTS = 2;
/** Below this, a worker would not have started before the main thread had gone through a mapped file. */
const LEAST_MAPPED_SECONDS = 0.12;

function shared(setup: TableSetup): Uint8Array {
  const bytes = serialize(setup);
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  return copy;
}

/** With no rule to apply, the kernel's threads screen a mapped file and no value is touched here. */
const hasRules = ({ drop, where, bbox, weight, load, group }: Plan): boolean =>
  Boolean(drop ?? where ?? bbox ?? weight ?? load ?? group);

/** Whether some value is worked out for each row, such as a category's code or an element of a list. */
const computesValues = (plan: Plan): boolean =>
  pointValues(plan).some((value) => value && value.tree.kind !== 'column');

const reprojects = ({ position }: Plan): boolean => position !== undefined && 'system' in position && !!position.system;

/** Reprojecting a row takes several times as long as parsing it, and far longer than viewing it, as does grouping. */
const secondsOf = ({ seconds, view }: Division, plan: Plan): number =>
  seconds * (reprojects(plan) ? (view ? 50 : 4) : view && plan.group ? 4 : 1);

async function receive({ length, columns: sent }: CheckedRows): Promise<RowBatch> {
  const columns = await receiveColumns(sent);
  lend(columns);
  const absent = (): never => {
    throw new Error('This part of a batch stayed on the thread that read it.');
  };
  return { length, mapped: false, column: (request) => columns[request] ?? absent(), locate: absent };
}

export class TableParts {
  private job?: Job<CheckSettings, TablePart, CheckedPart>;
  private tables = 0;
  /** Of the tables divided so far. */
  private seconds = 0;
  private bytes = 0;

  constructor(
    /** Of all the tables, as stored. */
    private readonly allBytes: number,
    private readonly settings: CheckSettings,
    private readonly kernel: Kernel,
    private readonly context: RunContext,
  ) {}

  /** The work of the whole pass, if the tables to come are like those so far. */
  private expected(): number {
    return this.seconds * Math.max(1, this.allBytes / (this.bytes || this.allBytes || 1));
  }

  private async *divided(
    planned: PlannedTable,
    division: Division,
    isFirst: () => boolean,
  ): AsyncGenerator<TableBatch> {
    const { plan } = planned;
    const { kernel, context } = this;
    const setup = shared({
      decoder: division.decoder,
      adapters: division.adapters ?? [],
      plan,
      header: headerNames(planned.table),
    });
    const table = this.tables++;
    let counted = 0;
    this.bytes += planned.table.size ?? 0;
    const { partBytes, unpacks } = division;
    this.job ??= new Job(task, this.settings, { kernel, context, seconds: 0, partBytes, unpacks });
    const { job } = this;
    let sizes: number[] = [];
    const run = (part: unknown, urgent?: boolean): Promise<CheckedPart> => {
      this.seconds += secondsOf(division, plan) - counted;
      counted = secondsOf(division, plan);
      job.expect(this.expected());
      return job.run({ table, setup, part, spare: job.width > 0 ? takeSpare(sizes) : [] }, urgent);
    };
    const window = (): number => (isFirst() ? job.window : WAITING_PARTS);
    for await (const [{ outcome, rows, changed, failure }, base] of acceptedParts(division, { run, window })) {
      division.release?.(outcome);
      if (changed) throw new ColumnTypeChanged(changed);
      if (failure) throw errorOf(failure);
      if (!rows) continue;
      const { check } = rows;
      const batch = await (division.view?.(outcome) ?? receive(rows));
      if (!batch.sourceRows) for (const reject of check.rejects) reject.location += base;
      if (check.points.length === 0) check.points = pointsOf(plan, batch);
      const sent = rows.columns.map((column) => (column?.type === 'plain' ? undefined : column));
      sizes = buffersOf(sent).map(({ byteLength }) => byteLength);
      yield { ...planned, batch, check };
    }
  }

  /** `isFirst` says whether every table before this one has been handed on. */
  async *batches(planned: PlannedTable, isFirst: () => boolean): AsyncGenerator<TableBatch> {
    const { table, plan } = planned;
    const { read } = table.reader;
    try {
      const division = await read.divide?.(plan.requests);
      const seconds =
        division && (hasRules(plan) || computesValues(plan) || reprojects(plan)) ? secondsOf(division, plan) : 0;
      const paysWorkers = this.context.threads > 1 && seconds > LEAST_MAPPED_SECONDS;
      if (division && (!division.view || paysWorkers)) yield* this.divided(planned, division, isFirst);
      else
        for await (const batch of table.reader.read(plan.requests)) if (batch.length > 0) yield { ...planned, batch };
    } catch (error) {
      if (error instanceof ColumnTypeChanged) for (const field of error.fields) table.textFields.add(field);
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.job?.close();
  }
}

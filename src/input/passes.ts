// The passes over an opened input that loading, converting and inspecting have in common.
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { UsageError } from '../errors.js';
import type { InputOptions } from '../options.js';
import { memoryLimit } from '../parts/machine.js';
import { ColumnTypeChanged } from '../read/reader.js';
import type { Dataset, Input, Needs } from './dataset.js';
import { type FindSources, type OpenInput, openInput } from './open-input.js';
import { makePlans, type PlannedTable } from './plan/make-plan.js';
import type { RecordLayout } from './plan/record-layout.js';
import { RowCounter } from './rows/counter.js';
import type { Groups } from './rows/groups.js';
import { Sample } from './rows/sample.js';
import { type CheckedBatch, scan } from './rows/scan.js';
import { countUsed, zeroRows } from './rows/status.js';
import { leaveOutUnlike } from './unlike-tables.js';

/** The bytes read ahead by a pass that keeps nothing. */
export const READ_AHEAD_BYTES = 128 << 20;
/** The kernel sorts a copy of what is held, and the system needs memory too. */
const SHARE_OF_MEMORY = 1 / 5;

/** The bytes of parsed rows that a run may hold. */
export function memoryAllowance(): number {
  const given = process.env.GEOCLUSTER_MEMORY_MB;
  if (!given) return memoryLimit() * SHARE_OF_MEMORY;
  if (Number(given) > 0) return Number(given) * 2 ** 20;
  throw new UsageError(`GEOCLUSTER_MEMORY_MB must be a number of megabytes above 0, but is '${given}'.`);
}

export class Passes {
  readonly counter: RowCounter;
  private announced = false;

  private constructor(
    readonly input: OpenInput,
    readonly options: InputOptions,
    private readonly needs: Needs,
    readonly kernel: Kernel,
    readonly context: RunContext,
  ) {
    this.counter = new RowCounter(input, options, context);
  }

  static async open(
    input: Input,
    options: InputOptions,
    needs: Needs,
    kernel: Kernel,
    context: RunContext,
    find?: FindSources,
  ): Promise<Passes> {
    const opened = await openInput(input, options, kernel, context, find);
    try {
      if (opened.tables.length > 1) leaveOutUnlike(opened, options, needs, context);
    } catch (error) {
      await opened.close();
      throw error;
    }
    return new Passes(opened, options, needs, kernel, context);
  }

  /** The first call gives the plans' notices, each once however many files share it. */
  plan(records?: RecordLayout): PlannedTable[] {
    const planned = makePlans(this.input.tables, this.options, this.needs, records);
    if (!this.announced)
      for (const notice of new Set(planned.flatMap(({ plan }) => plan.notices))) this.context.notice(notice);
    if (!this.announced)
      for (const warning of planned.flatMap(({ plan }) => plan.warnings).slice(0, 5)) this.context.warn(warning);
    this.announced = true;
    return planned;
  }

  describe([{ table, plan }]: PlannedTable[]): Pick<Dataset, 'columns' | 'recipe' | 'scale' | 'files' | 'credit'> {
    const { columns, recipe, scale } = plan;
    return { columns, recipe, scale, files: this.input.files, credit: table.preset?.credit ?? table.converted?.credit };
  }

  /** A pass that counts nothing. */
  quiet(planned: PlannedTable[], readAheadBytes: number, groups?: Groups): AsyncIterable<CheckedBatch> {
    this.input.progress.restart();
    return scan(planned, { kernel: this.kernel, context: this.context, readAheadBytes, groups, rejects: 'none' });
  }

  /** A pass that keeps the counter afresh. */
  async *counted(planned: PlannedTable[], readAheadBytes: number, groups?: Groups): AsyncIterable<CheckedBatch> {
    await this.counter.start();
    const { kernel, context, options } = this;
    const rejects = options.rejects === undefined ? 'tally' : 'each';
    for await (const checked of scan(planned, { kernel, context, readAheadBytes, groups, rejects })) {
      await this.counter.add(checked);
      yield checked;
    }
  }

  /** A counted pass for a caller that cannot take rows back, so that a sample is drawn in a pass of its own. */
  async *streamed(planned: PlannedTable[]): AsyncIterable<CheckedBatch> {
    const { sample: size, seed = 0 } = this.options;
    if (size === undefined) return yield* this.counted(planned, READ_AHEAD_BYTES);
    const sample = new Sample(size, seed);
    for await (const { sourceRows, batch, used } of this.quiet(this.plan(), READ_AHEAD_BYTES)) {
      sample.offer(sourceRows(), batch.length, used);
    }
    let zeros = 0;
    for await (const checked of this.counted(planned, READ_AHEAD_BYTES)) {
      const used = sample.winners(checked.sourceRows(), checked.batch.length, checked.used);
      if (checked.zeros > 0) zeros += zeroRows(checked.points).filter((row) => used[row]).length;
      yield { ...checked, used, usedCount: countUsed(used) };
    }
    this.counter.keepSample(size, zeros);
  }

  /** Runs `attempt` again whenever a late cell turns a column into text. It must plan anew each time. */
  async untilTypesSettle<Result>(attempt: () => Promise<Result>): Promise<Result> {
    const changed = (): number => this.input.tables.reduce((sum, { textFields }) => sum + textFields.size, 0);
    for (;;) {
      const before = changed();
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof ColumnTypeChanged) || changed() === before) throw error;
      }
    }
  }

  async close(): Promise<void> {
    await this.counter.abort();
    await this.input.close();
  }
}

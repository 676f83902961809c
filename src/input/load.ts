// Reads an input into a Dataset.
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { DataError } from '../errors.js';
import type { InputOptions } from '../options.js';
import { releaseWorkers, runningWorkers } from '../parts/pool.js';
import type { Column } from '../table/column.js';
import type { RowIds } from '../table/row-ids.js';
import type { Dataset, Input, Needs } from './dataset.js';
import { guessesTypes } from './open-table.js';
import { memoryAllowance, Passes, READ_AHEAD_BYTES } from './passes.js';
import type { PlannedTable } from './plan/make-plan.js';
import { RecordLayout } from './plan/record-layout.js';
import { type GroupIndexes, Groups } from './rows/groups.js';
import type { HeldBatch } from './rows/held.js';
import { PointStore } from './rows/point-store.js';
import { recordsOf } from './rows/records.js';
import { Sample } from './rows/sample.js';
import type { CheckedBatch } from './rows/scan.js';
import { zeroRows } from './rows/status.js';

/** What the counted pass leaves. */
interface Loaded {
  planned: PlannedTable[];
  batches: HeldBatch[];
  layout?: RecordLayout;
  /** The batches with their records, when those were read and fit in memory. */
  kept?: CheckedBatch[];
  groups?: Groups;
  sample?: Sample;
  /** False when every batch was mapped. */
  parsed: boolean;
}

/** Parsed text takes about this many times the size of its file, more if that is compressed. */
const RECORD_GROWTH = 3;

/** So few cost little to keep for a program's next call. */
const FEW_WORKERS = 4;

function bytesOf(column: Column): number {
  if (column.type === 'text') return column.bytes.length + column.offsets.byteLength;
  return column.type === 'arrow' ? column.data.byteLength : column.values.byteLength;
}

/** Records are read with the points when that spares a second parse, or must be to settle their types. */
function readsRecordsFirst({ input: { tables }, options }: Passes, layout: RecordLayout, allowance: number): boolean {
  const size = tables.reduce((sum, table) => sum + (table.size ?? 0), 0);
  const fits = size * RECORD_GROWTH < allowance && options.sample === undefined;
  return layout.isProvisional(tables) || (fits && tables.every(guessesTypes));
}

async function readPoints(passes: Passes, needs: Needs): Promise<Loaded> {
  const { input, options } = passes;
  const allowance = memoryAllowance();
  const layout = needs.records && new RecordLayout(input.tables, needs.records, options.keep);
  const withRecords = layout !== undefined && readsRecordsFirst(passes, layout, allowance);
  const planned = passes.plan(withRecords ? layout : undefined);
  const groups = needs.by === undefined ? undefined : new Groups();
  const sample = options.sample === undefined ? undefined : new Sample(options.sample, options.seed ?? 0);
  const store = new PointStore(passes, allowance, sample);
  let kept: CheckedBatch[] | undefined = withRecords ? [] : undefined;
  let keptBytes = 0;
  let parsed = false;
  for await (const checked of passes.counted(planned, allowance / 2, groups)) {
    const { batch, plan } = checked;
    parsed ||= !batch.mapped;
    await store.add(checked);
    if (!kept) continue;
    kept.push(checked);
    keptBytes += (plan.records ?? []).reduce(
      (sum: number, request) => sum + (request === null ? 0 : bytesOf(batch.column(request))),
      0,
    );
    if (keptBytes + store.bytes > allowance) kept = undefined;
  }
  return { planned, batches: await store.finish(), layout, kept, groups, sample, parsed };
}

function recordsFrom(
  passes: Passes,
  loaded: Loaded,
  layout: RecordLayout,
  indexesOf?: GroupIndexes,
): Dataset['records'] {
  const { kept, groups, sample } = loaded;
  const expected = passes.counter.tally.rows.used;
  return {
    fields: layout.fields,
    async *batches() {
      let count = 0;
      const checked = kept ?? passes.quiet(passes.plan(layout), READ_AHEAD_BYTES, groups);
      for await (const batch of recordsOf(checked, layout.fields, passes.kernel, sample, indexesOf)) {
        count += batch.count;
        yield batch;
      }
      if (count !== expected)
        throw new DataError(`${passes.input.name} changed while it was being read. Run the command again.`);
    },
  };
}

async function load(passes: Passes, needs: Needs): Promise<Dataset> {
  const openedAt = performance.now();
  const loaded = await passes.untilTypesSettle(() => readPoints(passes, needs));
  const { planned, batches, layout, groups, sample } = loaded;
  if (!layout && runningWorkers() > FEW_WORKERS) releaseWorkers();
  const { counter } = passes;
  const [{ plan }] = planned;
  if (sample) {
    const zeros = counter.tally.zeros > 0 ? batches.flatMap((batch) => zeroRows(batch.load().values)).length : 0;
    counter.keepSample(sample.size, zeros);
  }
  const failure = await counter.finish(plan);
  if (failure) throw failure;
  counter.warn(plan);

  if (sample) groups?.keepOnly(batches.map(({ groupIds }) => groupIds as RowIds));
  const ordered = groups?.inOrder();
  return {
    ...passes.describe(planned),
    rows: counter.tally.rows,
    batches: batches.map(({ length, mapped, load }) => ({ length, mapped, load })),
    loadedAt: loaded.parsed ? performance.now() : openedAt,
    groups: ordered && {
      keys: ordered.keys,
      rows: ordered.rows,
      indexes: batches.map(({ groupIds }) => ordered.indexesOf(groupIds as RowIds)),
    },
    records: layout && recordsFrom(passes, loaded, layout, ordered?.indexesOf),
    summary: plan.summary,
    namesOf: async (rows) => (await import('./sites.js')).namesOf(passes, rows),
    close: () => passes.close(),
  };
}

export async function loadDataset(
  input: Input,
  options: InputOptions,
  needs: Needs,
  kernel: Kernel,
  context: RunContext,
): Promise<Dataset> {
  const passes = await Passes.open(input, options, needs, kernel, context);
  try {
    return await load(passes, needs);
  } catch (error) {
    await passes.close();
    throw error;
  }
}

// Checked batches as records: the kept columns, and which rows to take from them in which order. No row is copied.
import type { Kernel } from '../../engine/kernel.js';
import type { Column, Field, RecordBatch } from '../../table/column.js';
import { compacted } from '../../table/selection.js';
import { type GroupIndexes, sharedIds } from './groups.js';
import type { Sample } from './sample.js';
import type { CheckedBatch } from './scan.js';
import { countUsed } from './status.js';
import { inWholeRuns } from './whole-runs.js';

/** A batch in memory with a smaller share of used rows than this is copied, so that the others do not pile up. */
const SPARSE = 1 / 3;
/** The input order of this many sorted batches is worked out ahead, on other threads. */
const ORDERED_AHEAD = 4;

function nullColumn({ type }: Field, length: number): Column {
  if (type === 'number' || type === 'time') return { type, values: new Float64Array(length).fill(Number.NaN) };
  const validity = new Uint8Array((length + 7) >> 3);
  return { type: 'text', offsets: new Int32Array(length + 1), bytes: new Uint8Array(0), validity };
}

/** Starts to order the rows, and gives the function that makes the batch. Its columns are read only then. */
function startRecords(
  checked: CheckedBatch,
  fields: readonly Field[],
  kernel: Kernel,
  indexesOf?: GroupIndexes,
): () => Promise<RecordBatch> {
  const { batch, plan, points, weights, groupIds, used, usedCount: count } = checked;
  const { length } = batch;
  const sourceRows = checked.sourceRows();
  const ordering = typeof sourceRows === 'number' ? undefined : kernel.inputOrder(sourceRows, used);
  // A failure is met when its turn comes.
  ordering?.catch(() => {});
  return async () => {
    const columns = (plan.records ?? []).map((request, place) =>
      request === null ? nullColumn(fields[place], length) : batch.column(request),
    );
    const groups = groupIds && indexesOf && sharedIds(indexesOf(groupIds));
    const records = { length, count, sourceRows, columns, points, weights, groups, used, order: await ordering };
    const isMapped = batch.mapped && kernel.backend === 'native';
    return count < length * SPARSE && !isMapped ? compacted(records) : records;
  };
}

/** The batches that have used rows, or with `sample` rows that are in it. */
export async function* recordsOf(
  batches: AsyncIterable<CheckedBatch> | Iterable<CheckedBatch>,
  fields: readonly Field[],
  kernel: Kernel,
  sample?: Sample,
  indexesOf?: GroupIndexes,
): AsyncIterable<RecordBatch> {
  const started: (() => Promise<RecordBatch>)[] = [];
  for await (const whole of inWholeRuns(batches)) {
    const used = sample?.winners(whole.sourceRows(), whole.batch.length, whole.used);
    const checked = used ? { ...whole, used, usedCount: countUsed(used) } : whole;
    if (checked.usedCount === 0) continue;
    started.push(startRecords(checked, fields, kernel, indexesOf));
    const ahead = checked.batch.sourceRows && kernel.backend === 'native' ? ORDERED_AHEAD : 0;
    for (const finish of started.splice(0, Math.max(0, started.length - ahead))) yield await finish();
  }
  for (const finish of started) yield await finish();
}

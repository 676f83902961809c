// Points that outgrow memory go to temporary Arrow files, which are then mapped like a converted file.
import { statSync } from 'node:fs';
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { openArrow } from '../../read/arrow/open.js';
import { fileSource } from '../../read/sources/local.js';
import type { ArrowColumn, NumberColumn, RecordBatch } from '../../table/column.js';
import { layoutMetadata, SOURCE_ROW } from '../../table/layout.js';
import { sharedTable } from '../../table/row-ids.js';
import { arrowFiles, type WrittenField } from '../../write/arrow-file.js';
import { PartFile } from '../../write/part-file.js';
import { writeSortedRuns } from '../../write/sorted-runs.js';
import { withWriter } from '../../write/with-writer.js';
import type { OpenInput } from '../open-input.js';
import { sharedIds } from './groups.js';
import type { HeldBatch } from './held.js';
import { countUsed } from './status.js';

/** The kernel prunes better in a long sorted run, but memory is short here, and a run is copied on its way out. */
const RUN = { rows: 1 << 21, bytes: 64 << 20 };

/** Empties `batches` as it goes, so that a batch's memory is free once its run is written. */
function* recordsIn(batches: HeldBatch[]): Iterable<RecordBatch> {
  for (let batch = batches.shift(); batch; batch = batches.shift()) {
    const { length, groupIds } = batch;
    const groups = groupIds && sharedIds(groupIds);
    const { values: points, weights, loads, used, sourceRows, summarized = [] } = batch.load();
    const columns = [...points, ...summarized, weights, loads]
      .filter((own) => own !== undefined)
      .map((values) => ({
        type: 'number' as const,
        values,
      }));
    yield { length, count: used ? countUsed(used) : length, used, sourceRows, columns, points, groups };
  }
}

/** Empties `batches`, and gives their used rows back as mapped batches. */
export async function spill(
  batches: HeldBatch[],
  input: OpenInput,
  kernel: Kernel,
  context: RunContext,
): Promise<HeldBatch[]> {
  const { values, weights, loads, summarized = [] } = batches[0].load();
  const [width, weighted, grouped] = [values.length, weights !== undefined, batches[0].groupIds !== undefined];
  const table = sharedTable(batches.flatMap(({ groupIds }) => groupIds ?? []));
  const unweighted = width + summarized.length;
  const loaded = loads !== undefined;
  const names = Array.from({ length: unweighted + Number(weighted) + Number(loaded) }, (_, index) => `value_${index}`);
  const fields = names.map((name): WrittenField => ({ name, type: 'number' }));
  if (grouped) fields.push({ name: 'group', type: 'uint32' });
  const metadata = layoutMetadata({
    columns: names,
    pointFields: names,
    recipe: { kind: 'columns' },
    scale: 'none',
    sourceRowField: SOURCE_ROW,
    addedFields: [SOURCE_ROW],
  });
  const startArrow = await arrowFiles([...fields, { name: SOURCE_ROW, type: 'int64' }], metadata);
  const file = await input.temporary.create();
  try {
    const arrow = startArrow(new PartFile(file));
    await withWriter(kernel, context, (writer) => writeSortedRuns(recordsIn(batches), arrow, writer, { limit: RUN }));
    await arrow.finish();
  } finally {
    await file.close();
  }

  const source = fileSource(file.path, file.path, statSync(file.path).size, context);
  const reader = await openArrow(source, {}, kernel, { ...context, progress() {} });
  input.otherReaders.push(reader);
  const mapped: HeldBatch[] = [];
  for await (const batch of reader.read(fields.map((_, field) => ({ field, as: 'own' })))) {
    const load = () => {
      const columns = names.map((_, request) => (batch.column(request) as NumberColumn).values);
      return {
        values: columns.slice(0, width),
        summarized: columns.slice(width, unweighted),
        weights: weighted ? columns[unweighted] : undefined,
        loads: loaded ? columns.at(-1) : undefined,
        sourceRows: batch.sourceRows as BigInt64Array,
      };
    };
    const groupIds = grouped ? { ids: (batch.column(names.length) as ArrowColumn).data.values, table } : undefined;
    mapped.push({ length: batch.length, mapped: true, load, groupIds });
  }
  return mapped;
}

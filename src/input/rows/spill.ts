// Points that outgrow memory go to temporary Arrow files, which are then mapped like a converted file.
import { statSync } from 'node:fs';
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { openArrow } from '../../read/arrow/open.js';
import { fileSource } from '../../read/sources/local.js';
import { pickedRows } from '../../table/cells.js';
import type { NumberColumn } from '../../table/column.js';
import { layoutMetadata, SOURCE_ROW } from '../../table/layout.js';
import { openArrowWriter, type WrittenField } from '../../table/write.js';
import type { OpenInput } from '../open-input.js';
import { type HeldBatch, inMemory, takeHeld } from './held.js';
import { joinArrays } from './whole-runs.js';

/** The kernel prunes better in a long sorted run, and a run is copied twice on its way out. */
const RUN_VALUES = 1 << 23;
const MOST_SORTED_COLUMNS = 3;

const numbers = (values: Float64Array): NumberColumn => ({ type: 'number', values });

/** The used rows of the batches as one, in the kernel's order. */
async function sortedRun(batches: HeldBatch[], kernel: Kernel): Promise<HeldBatch> {
  const parts = batches.map((batch) => takeHeld(batch, pickedRows(batch.length, batch.load().used)));
  const columns = parts.map((part) => part.load());
  const values = columns[0].values.map((_, index) => joinArrays(columns.map((part) => part.values[index])));
  const weights = columns[0].weights && joinArrays(columns.map((part) => part.weights as Float64Array));
  const sourceRows = joinArrays(columns.map((part) => part.sourceRows as BigInt64Array));
  const groupIds = parts[0].groupIds && joinArrays(parts.map((part) => part.groupIds as Uint32Array));
  const run = inMemory(sourceRows.length, { values, weights, sourceRows }, groupIds);
  return values.length > MOST_SORTED_COLUMNS ? run : takeHeld(run, await kernel.curveOrder(values));
}

function* runsOf(batches: HeldBatch[], width: number): Iterable<HeldBatch[]> {
  while (batches.length > 0) {
    let [count, values] = [0, 0];
    while (count < batches.length && values < RUN_VALUES) values += batches[count++].length * width;
    yield batches.splice(0, count);
  }
}

/** Empties `batches`, and gives their used rows back as mapped batches. */
export async function spill(
  batches: HeldBatch[],
  input: OpenInput,
  kernel: Kernel,
  context: RunContext,
): Promise<HeldBatch[]> {
  const { values, weights } = batches[0].load();
  const [width, weighted] = [values.length, weights !== undefined];
  const names = Array.from({ length: width + Number(weighted) }, (_, index) => `value_${index}`);
  const fields = names.map((name): WrittenField => ({ name, type: 'number' }));
  const metadata = layoutMetadata({
    columns: names,
    pointFields: names,
    recipe: { kind: 'columns' },
    scale: 'none',
    sourceRowField: SOURCE_ROW,
    addedFields: [SOURCE_ROW],
  });
  const file = await input.temporary.create();
  const groupIds: (Uint32Array | undefined)[] = [];
  try {
    const writer = await openArrowWriter(file, [...fields, { name: SOURCE_ROW, type: 'int64' }], metadata);
    for (const parts of runsOf(batches, width)) {
      const run = await sortedRun(parts, kernel);
      const { values, weights, sourceRows } = run.load();
      await writer.write(run.length, [
        ...values.map(numbers),
        ...(weights ? [numbers(weights)] : []),
        sourceRows as BigInt64Array,
      ]);
      groupIds.push(run.groupIds);
    }
    await writer.finish();
  } finally {
    await file.close();
  }

  const source = fileSource(file.path, file.path, statSync(file.path).size, context);
  const reader = await openArrow(source, {}, kernel, { ...context, progress() {} });
  input.otherReaders.push(reader);
  const mapped: HeldBatch[] = [];
  for await (const batch of reader.read(names.map((_, field) => ({ field, as: 'number' })))) {
    const load = () => {
      const columns = names.map((_, request) => (batch.column(request) as NumberColumn).values);
      return {
        values: columns.slice(0, width),
        weights: columns.at(width),
        sourceRows: batch.sourceRows as BigInt64Array,
      };
    };
    mapped.push({ length: batch.length, mapped: true, load, groupIds: groupIds[mapped.length] });
  }
  return mapped;
}

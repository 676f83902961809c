// An input as a stream of typed records, for `convert`. Nothing is held beyond the batches in hand.
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import type { InputOptions } from '../options.js';
import type { RowCounts } from '../result.js';
import type { Field, RecordBatch } from '../table/column.js';
import type { Dataset, Input } from './dataset.js';
import { Passes } from './passes.js';
import type { PlannedTable } from './plan/make-plan.js';
import { type Plan, pointValues } from './plan/plan.js';
import { RecordLayout } from './plan/record-layout.js';
import { recordsOf } from './rows/records.js';

export interface RecordStream extends Pick<Dataset, 'columns' | 'recipe' | 'scale' | 'files' | 'credit'> {
  /** The expression that gave the weights. */
  weight?: string;
  weighted: boolean;
  /** The kept columns, with their types. */
  fields: Field[];
  /** For each point column, the field that holds exactly its values, if one does. */
  pointFields: (number | undefined)[];
  /** In input order. Ends with an error when the input as a whole is not usable. */
  batches(): AsyncIterable<RecordBatch>;
  /** Final once `batches` has ended. */
  rows(): RowCounts;
}

function pointFieldOf(plan: Plan, column: number): number | undefined {
  const tree = pointValues(plan)[column]?.tree;
  const place = tree?.kind === 'column' ? (plan.records?.indexOf(tree.request) ?? -1) : -1;
  return place < 0 ? undefined : place;
}

function pointFieldsOf(planned: PlannedTable[], fields: Field[]): (number | undefined)[] {
  return pointValues(planned[0].plan).map((_, column) => {
    const [place, ...others] = new Set(planned.map(({ plan }) => pointFieldOf(plan, column)));
    return place !== undefined && others.length === 0 && fields[place].type === 'number' ? place : undefined;
  });
}

function openStream(passes: Passes): RecordStream {
  const { input, options, counter } = passes;
  const layout = new RecordLayout(input.tables, 'typed', options.keep);
  const planned = passes.plan(layout);
  const [{ plan }] = planned;
  return {
    ...passes.describe(planned),
    weight: plan.weight?.name,
    weighted: plan.weight !== undefined,
    fields: layout.fields,
    pointFields: pointFieldsOf(planned, layout.fields),
    async *batches() {
      yield* recordsOf(passes.streamed(planned), layout.fields, passes.kernel);
      const failure = await counter.finish(plan);
      if (failure) throw failure;
      counter.warn(plan);
    },
    rows: () => counter.tally.rows,
  };
}

/**
 * Opens the input, hands it to `consume` and closes it. When a column changes its type late, `batches` throws
 * ColumnTypeChanged; `consume` must let that pass, and is called again with the new fields.
 */
export async function streamRecords<Result>(
  input: Input,
  options: InputOptions,
  kernel: Kernel,
  context: RunContext,
  consume: (stream: RecordStream) => Promise<Result>,
): Promise<Result> {
  const passes = await Passes.open(input, options, {}, kernel, context);
  try {
    return await passes.untilTypesSettle(() => consume(openStream(passes)));
  } finally {
    await passes.close();
  }
}

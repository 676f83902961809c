// `--summarize`: statistics of other columns over each cluster's rows.

import { DataError } from '../errors.js';
import { type GroupClusters, labelRules } from '../fit/labelling.js';
import type { Dataset } from '../input/dataset.js';
import type { Formula, SummaryPlan } from '../input/plan/summaries.js';
import { sharedIds } from '../input/rows/groups.js';
import type { Cluster } from '../result.js';
import type { Space } from '../space/space.js';
import { timeText } from '../table/cells.js';
import { printable } from '../text/wording.js';
import { eachInOrder } from '../write/in-order.js';
import type { JobFormula, WriterJob } from '../write/job.js';
import type { LabelRules } from '../write/rules.js';
import { Totals } from '../write/totals.js';
import { withWriter } from '../write/with-writer.js';

/** Each job reads about this many values. */
const PART_VALUES = 1 << 19;

function filledIn(formula: Formula, columns: readonly Float64Array[]): JobFormula {
  if (typeof formula === 'number') return columns[formula];
  if ('constant' in formula) return Float64Array.of(formula.constant);
  return [formula[0], filledIn(formula[1], columns), filledIn(formula[2], columns)];
}

function* partsOf({ formulas }: SummaryPlan, { batches, groups }: Dataset, rules: LabelRules): Iterable<WriterJob> {
  for (const [at, batch] of batches.entries()) {
    const { values: points, used, sourceRows, summarized = [] } = batch.load();
    const rows = { points, used, sourceRows, groups: groups && sharedIds(groups.indexes[at]) };
    const step = Math.ceil(PART_VALUES / (points.length + summarized.length) / 1024) * 1024;
    for (let start = 0; start < batch.length; start += step) {
      const end = Math.min(batch.length, start + step);
      const columns = summarized.map((column) => column.subarray(start, end));
      const values = formulas.map((formula) => filledIn(formula, columns));
      yield { summary: { slice: rules.sliceOf(rows, start, end), rules: rules.packed, values } };
    }
  }
}

function summaryOf({ items }: SummaryPlan, { id, size }: Cluster, totals?: Totals[]): Cluster['summary'] {
  const entries = items.map(({ text, statistic, formula: at, isTime }) => {
    if (at === undefined) return [text, size];
    const own = totals?.[at] ?? new Totals();
    const value = own[statistic];
    if (statistic === 'sum' && !Number.isFinite(value)) {
      throw new DataError(
        `--summarize: ${printable(text)} is too large for a number in cluster ${id}. Divide the values.`,
      );
    }
    if (statistic === 'count' || statistic === 'sum') return [text, value];
    if (own.count === 0) return [text, null];
    return [text, isTime ? timeText(Math.round(value)) : value];
  });
  return Object.fromEntries(entries);
}

/** Sets `summary` on every cluster and subcluster. */
export async function summarize(
  plan: SummaryPlan,
  dataset: Dataset,
  space: Space,
  clustersOf: GroupClusters,
): Promise<void> {
  const found = new Map<Cluster, Totals[]>();
  const add = (cluster: Cluster, numbers: Float64Array, from: number): number => {
    const totals = found.get(cluster) ?? plan.formulas.map(() => new Totals());
    found.set(cluster, totals);
    return totals.reduce((at, own) => own.add(numbers, at), from);
  };
  const addPart = (numbers: Float64Array): void => {
    for (let at = 0; at < numbers.length; ) {
      const cluster = (clustersOf[numbers[at]] as Cluster[])[numbers[at + 1]];
      const inner = cluster.subclusters?.[numbers[at + 2]];
      if (inner) add(inner, numbers, at + 3);
      at = add(cluster, numbers, at + 3);
    }
  };
  await withWriter(space.kernel, space.context, (writer) =>
    eachInOrder(
      plan.values.length > 0 ? partsOf(plan, dataset, labelRules(space, clustersOf)) : [],
      () => 2 * writer.threads,
      async (job) => {
        const [chunk] = await writer.run(job);
        // A copy, since the chunk's bytes need not be aligned.
        addPart(new Float64Array(new Uint8Array(chunk.take()[0] ?? []).buffer));
      },
      () => undefined,
    ),
  );
  for (const outer of clustersOf.flatMap((clusters) => clusters ?? [])) {
    for (const cluster of [outer, ...(outer.subclusters ?? [])])
      cluster.summary = summaryOf(plan, cluster, found.get(cluster));
  }
}

// Each batch of a converted file is one run of input rows, so sorting a batch restores input order. A copy that another
// tool has cut into smaller batches has runs that span several, and those are joined again here.

import type { TableReader } from '../../read/reader.js';
import { concatColumns } from '../../table/cells.js';
import { sharedTable } from '../../table/row-ids.js';
import { extentOf } from '../../table/source-rows.js';
import { sharedIds } from './groups.js';
import type { CheckedBatch } from './scan.js';

type TypedArray = Float64Array | BigInt64Array | Uint32Array | Uint8Array;

/** One array from at least one, all of the same type. */
export function joinArrays<Values extends TypedArray>(parts: readonly Values[]): Values {
  const Type = parts[0].constructor as new (length: number) => Values;
  const whole = new Type(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part as never, at);
    at += part.length;
  }
  return whole;
}

/** For each batch that has rows, whether every later row comes after all the rows so far. */
async function findRunEnds(reader: TableReader): Promise<boolean[]> {
  const [leasts, mosts]: number[][] = [[], []];
  let most = 0;
  for await (const { length, sourceRows } of reader.read([])) {
    if (length === 0 || !sourceRows) continue;
    const [least, last] = extentOf(sourceRows);
    most = Math.max(most, last);
    leasts.push(least);
    mosts.push(most);
  }
  for (let index = leasts.length - 2; index >= 0; index--) leasts[index] = Math.min(leasts[index], leasts[index + 1]);
  return mosts.map((reached, index) => reached <= (leasts[index + 1] ?? reached));
}

function joinRun(parts: CheckedBatch[]): CheckedBatch {
  const [first] = parts;
  if (parts.length === 1) return first;
  const joined = <Values extends TypedArray>(of: (part: CheckedBatch) => Values | undefined): Values =>
    joinArrays(parts.map(of) as Values[]);
  const used = joined((part) => part.used ?? new Uint8Array(part.batch.length).fill(1));
  const groupIds = parts.flatMap(({ groupIds }) => groupIds ?? []);
  const column = (request: number) => concatColumns(parts.map(({ batch }) => batch.column(request)));
  return {
    ...first,
    batch: { length: used.length, mapped: false, column, locate: (row) => row + 1 },
    points: first.points.map((_, index) => joined(({ points }) => points[index])),
    weights: first.weights && joined(({ weights }) => weights),
    groupIds: first.groupIds && { ids: joinArrays(groupIds.map(sharedIds)), table: sharedTable(groupIds) },
    used,
    usedCount: parts.reduce((sum, { usedCount }) => sum + usedCount, 0),
    sourceRows: () => joined((part) => part.sourceRows() as BigInt64Array),
  };
}

export async function* inWholeRuns(
  batches: AsyncIterable<CheckedBatch> | Iterable<CheckedBatch>,
): AsyncIterable<CheckedBatch> {
  let ends: boolean[] = [];
  const run: CheckedBatch[] = [];
  for await (const checked of batches) {
    if (checked.batch.sourceRows && ends.length === 0) ends = (await findRunEnds(checked.table.reader)).reverse();
    run.push(checked);
    if (ends.pop() ?? true) yield joinRun(run.splice(0));
  }
}

// The points of a batch, kept for the fit.

import type { Kernel } from '../../engine/kernel.js';
import type { RowBatch } from '../../read/reader.js';
import { takeValues } from '../../table/cells.js';
import type { FilePlace, PointBatch, PointColumns } from '../../table/points.js';
import type { RowIds } from '../../table/row-ids.js';
import { takeIds } from '../../table/selection.js';
import { takeSourceRows } from '../../table/source-rows.js';
import { type Plan, pointValues } from '../plan/plan.js';
import type { CheckedBatch } from './scan.js';
import { pointsOf, valuesOf } from './status.js';
import { summarizedValues } from './summarized.js';

export interface HeldBatch extends PointBatch {
  groupIds?: RowIds;
}

export function inMemory(length: number, columns: PointColumns, groupIds?: RowIds): HeldBatch {
  return { length, mapped: false, load: () => columns, groupIds };
}

/** Where files cannot be mapped, only the status is kept, and the values are read again at each call. */
export function hold(checked: CheckedBatch, { placeOf }: Kernel): HeldBatch {
  const { plan, batch, points, weights, loads, used, groupIds, sourceRows, summarized } = checked;
  const mapped = batch.mapped && pointValues(plan).every((value) => value?.tree.kind === 'column');
  if (mapped && placeOf) return rereading(checked, points.map(placeOf));
  const columns = { values: points, weights, loads, used, sourceRows: sourceRows(), summarized };
  return { ...inMemory(batch.length, batch.mapped ? summarizing(columns, plan, batch) : columns, groupIds), mapped };
}

const summarizing = (columns: PointColumns, plan: Plan, batch: RowBatch): PointColumns =>
  Object.defineProperty(columns, 'summarized', { get: () => summarizedValues(plan, batch) });

function rereading(
  { plan, batch, used, groupIds, sourceRows }: CheckedBatch,
  places: (FilePlace | undefined)[],
): HeldBatch {
  const load = (): PointColumns => {
    let values: Float64Array[] | undefined;
    return {
      get values() {
        values ??= pointsOf(plan, batch);
        return values;
      },
      places: places.every((place) => place !== undefined) ? places : undefined,
      weights: plan.weight && valuesOf(plan.weight, batch),
      loads: plan.load && valuesOf(plan.load, batch),
      used,
      sourceRows: sourceRows(),
      get summarized() {
        return summarizedValues(plan, batch);
      },
    };
  };
  return { length: batch.length, mapped: true, load, groupIds };
}

/** A copy of the given rows, which must all be used. They keep their `source_row`, which seeded samples depend on. */
export function takePoints({ values, weights, loads, sourceRows }: PointColumns, rows: Uint32Array): HeldBatch {
  return inMemory(rows.length, {
    values: values.map((column) => takeValues(column, rows)),
    weights: weights && takeValues(weights, rows),
    loads: loads && takeValues(loads, rows),
    sourceRows: takeSourceRows(sourceRows, rows),
  });
}

export function takeHeld(batch: HeldBatch, rows: Uint32Array): HeldBatch {
  const columns = batch.load();
  const summarized = columns.summarized?.map((column) => takeValues(column, rows));
  const taken = { ...takePoints(columns, rows).load(), summarized };
  const { groupIds } = batch;
  return inMemory(rows.length, taken, groupIds && { ...groupIds, ids: takeIds(groupIds.ids, rows) });
}

export function heldBytes(batch: HeldBatch): number {
  if (batch.mapped) return 0;
  const { values, weights, loads, sourceRows, summarized = [] } = batch.load();
  return (
    batch.length * 8 * [...values, ...summarized, weights, loads, typeof sourceRows !== 'number'].filter(Boolean).length
  );
}

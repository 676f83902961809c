// The points of a batch, kept for the fit.

import type { Kernel } from '../../engine/kernel.js';
import { takeValues } from '../../table/cells.js';
import type { FilePlace, PointBatch, PointColumns } from '../../table/points.js';
import { takeIds } from '../../table/selection.js';
import { takeSourceRows } from '../../table/source-rows.js';
import { pointValues } from '../plan/plan.js';
import type { CheckedBatch } from './scan.js';
import { pointsOf, valuesOf } from './status.js';

export interface HeldBatch extends PointBatch {
  groupIds?: Uint32Array;
}

export function inMemory(length: number, columns: PointColumns, groupIds?: Uint32Array): HeldBatch {
  return { length, mapped: false, load: () => columns, groupIds };
}

/** Where files cannot be mapped, only the status is kept, and the values are read again at each call. */
export function hold(checked: CheckedBatch, { placeOf }: Kernel): HeldBatch {
  const { plan, batch, points, weights, used, groupIds, sourceRows } = checked;
  const mapped = batch.mapped && pointValues(plan).every((value) => value?.tree.kind === 'column');
  if (mapped && placeOf) return rereading(checked, points.map(placeOf));
  const held = inMemory(batch.length, { values: points, weights, used, sourceRows: sourceRows() }, groupIds);
  return { ...held, mapped };
}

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
      used,
      sourceRows: sourceRows(),
    };
  };
  return { length: batch.length, mapped: true, load, groupIds };
}

/** A copy of the given rows, which must all be used. They keep their `source_row`, which seeded samples depend on. */
export function takePoints({ values, weights, sourceRows }: PointColumns, rows: Uint32Array): HeldBatch {
  return inMemory(rows.length, {
    values: values.map((column) => takeValues(column, rows)),
    weights: weights && takeValues(weights, rows),
    sourceRows: takeSourceRows(sourceRows, rows),
  });
}

export function takeHeld(batch: HeldBatch, rows: Uint32Array): HeldBatch {
  return { ...takePoints(batch.load(), rows), groupIds: batch.groupIds && takeIds(batch.groupIds, rows) };
}

export function heldBytes(batch: HeldBatch): number {
  if (batch.mapped) return 0;
  const { values, weights, sourceRows } = batch.load();
  return batch.length * 8 * (values.length + Number(weights !== undefined) + Number(typeof sourceRows !== 'number'));
}

// Decides for each row of a batch whether it is used, filtered or rejected. The order is the one that Plan gives.

import type { Screening } from '../../engine/kernel.js';
import { toDegrees } from '../../read/crs/reproject.js';
import { combine, countOnes, eachOutside, eachOutsideBox, NO_GROUP, translate } from '../../read/loops/rows.js';
import type { RowBatch } from '../../read/reader.js';
import type { Column, NumberColumn, TextColumn } from '../../table/column.js';
import { evaluateCondition, evaluateQuantity, UNKNOWN } from '../expression/evaluate.js';
import { type Condition, numericRequests } from '../expression/tree.js';
import { wrapLongitude } from '../plan/box.js';
import type { Box, Plan, PositionPlan, Value } from '../plan/plan.js';
import { type MetValues, metValues } from './category-cells.js';
import { GLOBE, usualBox } from './usual-box.js';
import { zeroVectors } from './vectors.js';
import { zipPositions } from './zip-positions.js';

export interface RowStatus {
  points: Float64Array[];
  /** Those that `bbox` and `dropZero` look at, when the points are something else. */
  positions?: Float64Array[];
  weights?: Float64Array;
  loads?: Float64Array;
  /** 1 for a used row, 0 for any other. Absent when every row is used. */
  used?: Uint8Array;
  usedCount: number;
  /** In rising order. */
  rejected: Uint32Array;
  /** Used rows at exactly 0,0. */
  zeros: number;
  /** Rows whose position is far from the others of the batch, where there are few such. */
  far: number[];
  /** Rows whose position is the centroid of a shape. */
  centroids: number;
  categories?: MetValues;
}

const MOST_FAR_ROWS = 256;
const FILTERED = 0;
const USED = 1;
const REJECTED = 2;

export const isLatitude = (value: number): boolean => value >= -90 && value <= 90;
export const isLongitude = (value: number): boolean => value >= -180 && value <= 360;
export const isWeight = (value: number): boolean => value >= 0 && value < Number.POSITIVE_INFINITY;

export function valuesOf({ tree }: Value, batch: RowBatch): Float64Array {
  return evaluateQuantity(tree, (request) => batch.column(request), batch.length);
}

function positionsOf(position: PositionPlan, batch: RowBatch): Float64Array[] {
  if ('zip' in position) return zipPositions(batch.column(position.zip) as TextColumn, batch.length);
  const [ys, xs] = position.values.map((value) => valuesOf(value, batch));
  return position.system ? toDegrees(position.system, ys, xs) : [ys, xs];
}

export function pointsOf(plan: Plan, batch: RowBatch): Float64Array[] {
  // A mapped batch makes a column anew at each call, and all the elements of a list need the same one.
  const columns: Column[] = [];
  const evaluate = ({ tree }: Value): Float64Array =>
    evaluateQuantity(tree, (request) => (columns[request] ??= batch.column(request)), batch.length);
  const main = plan.features?.map(evaluate) ?? positionsOf(plan.position as PositionPlan, batch);
  return plan.attributes ? [...main, ...plan.attributes.map(evaluate)] : main;
}

function centroidsIn({ position, requests }: Plan, batch: RowBatch): number {
  const request = position ? requests.findIndex(({ as }) => as === 'point-latitude') : -1;
  return request < 0 ? 0 : ((batch.column(request) as NumberColumn).centroids ?? 0);
}

/** Each row's code. Most batches are all used, and never need the array. */
class StatusCodes {
  array?: Uint8Array;
  rejected = 0;

  constructor(readonly length: number) {}

  all(): Uint8Array {
    this.array ??= new Uint8Array(this.length).fill(USED);
    return this.array;
  }

  /** The first rule that takes a row out decides. */
  leaveOut(row: number, code: typeof FILTERED | typeof REJECTED): void {
    const codes = this.all();
    if (codes[row] !== USED) return;
    codes[row] = code;
    if (code === REJECTED) this.rejected++;
  }

  /** Filters the rows whose flag is 0, and takes `flags` as its own. */
  keepOnly(flags: Uint8Array): void {
    const codes = this.array;
    if (!codes) this.array = flags;
    else combine(codes, 'and', translate(flags, [REJECTED, REJECTED | USED, 0, 0]));
  }
}

/** In place: 1 where the truth is TRUE, else 0, or the reverse. */
const flagsOf = (truth: Uint8Array, wanted: boolean): Uint8Array =>
  translate(truth, wanted ? [0, 0, 0, 1] : [1, 1, 1, 0]);

export const countUsed = countOnes;

function applyWhere(where: Condition, batch: RowBatch, codes: StatusCodes): void {
  const truth = evaluateCondition(where, (request) => batch.column(request), batch.length);
  for (const request of numericRequests(where)) {
    for (const row of (batch.column(request) as NumberColumn).unreadable?.keys() ?? []) {
      if (truth[row] === UNKNOWN) codes.leaveOut(row, REJECTED);
    }
  }
  codes.keepOnly(flagsOf(truth, true));
}

/** Rejects the rows whose value is missing, infinite or below `least`. */
const rejectBelow = (least: number, values: Float64Array, codes: StatusCodes): void =>
  eachOutside(values, least, Number.MAX_VALUE, (row) => codes.leaveOut(row, REJECTED));

/** Returns whether any row lies at 0,0. The rows far from the others go to `far`, unless there are many. */
function rejectBadPositions(points: Float64Array[], codes: StatusCodes, far?: number[]): boolean {
  const [lats, lons] = points;
  let box = far ? usualBox(points) : GLOBE;
  let hasZeros = false;
  const visit = (row: number): void => {
    if (!(isLatitude(lats[row]) && isLongitude(lons[row]))) codes.leaveOut(row, REJECTED);
    else if (lats[row] === 0 && lons[row] === 0) hasZeros = true;
    else if (far && box !== GLOBE && far.push(row) > MOST_FAR_ROWS) {
      far.length = 0;
      box = GLOBE;
    }
  };
  eachOutsideBox(points, () => box, 0, visit);
  return hasZeros;
}

function insideBox([lats, lons]: Float64Array[], [west, south, east, north]: Box): Uint8Array {
  const inside = new Uint8Array(lats.length);
  const edgesToPass = west <= east ? 2 : 1;
  // 180 and -180 are one meridian.
  const touchesDateLine = +(Math.abs(west) === 180 || Math.abs(east) === 180);
  for (let row = 0; row < inside.length; row++) {
    const lon = wrapLongitude(lons[row]);
    const across = +(+(lon >= west) + +(lon <= east) >= edgesToPass) | (touchesDateLine & +(Math.abs(lon) === 180));
    inside[row] = across & +(lats[row] >= south) & +(lats[row] <= north);
  }
  return inside;
}

export function zeroRows([lats, lons]: Float64Array[]): number[] {
  const rows: number[] = [];
  eachOutsideBox(
    [lats, lons],
    () => GLOBE,
    0,
    (row) => lats[row] === 0 && lons[row] === 0 && rows.push(row),
  );
  return rows;
}

function conclude(codes: StatusCodes): Pick<RowStatus, 'used' | 'usedCount' | 'rejected'> {
  const { array, length } = codes;
  const rejected = new Uint32Array(codes.rejected);
  if (!array) return { usedCount: length, rejected };
  for (let found = 0, row = 0; found < rejected.length; found++) {
    row = array.indexOf(REJECTED, row);
    rejected[found] = row;
    array[row] = 0;
  }
  const usedCount = countUsed(array);
  return { used: usedCount === length ? undefined : array, usedCount, rejected };
}

/** With a clean `screening` and no rule to apply, no value is touched. */
export function rowStatus(
  plan: Plan,
  batch: RowBatch,
  points: Float64Array[],
  screening?: Screening,
  groups?: Uint32Array,
): RowStatus {
  const codes = new StatusCodes(batch.length);
  for (const row of batch.malformed?.keys() ?? []) codes.leaveOut(row, REJECTED);
  if (plan.drop)
    codes.keepOnly(
      flagsOf(
        evaluateCondition(plan.drop, (request) => batch.column(request), batch.length),
        false,
      ),
    );
  if (plan.where) applyWhere(plan.where, batch, codes);

  let hasZeros = plan.features ? plan.dropZero : screening?.zeros !== 0;
  const far: number[] = [];
  if (screening?.invalid !== 0) {
    if (!plan.features) hasZeros = rejectBadPositions(points, codes, far);
    for (const values of points.slice(plan.features ? 0 : 2)) rejectBelow(-Number.MAX_VALUE, values, codes);
  }
  if (plan.recipe.distance === 'cosine') for (const row of zeroVectors(points)) codes.leaveOut(row, REJECTED);
  const positions = plan.features && plan.position ? positionsOf(plan.position, batch) : points;
  if (positions !== points) rejectBadPositions(positions, codes);
  if (plan.bbox) codes.keepOnly(insideBox(positions, plan.bbox));
  const atZero = hasZeros ? zeroRows(positions) : [];
  if (plan.dropZero) for (const row of atZero) codes.leaveOut(row, FILTERED);

  const [weights, loads] = [plan.weight, plan.load].map((value) => value && valuesOf(value, batch));
  for (const amounts of [weights, loads]) if (amounts) rejectBelow(0, amounts, codes);
  for (let row = groups?.indexOf(NO_GROUP) ?? -1; groups && row >= 0; row = groups.indexOf(NO_GROUP, row + 1))
    codes.leaveOut(row, REJECTED);

  const { used, usedCount, rejected } = conclude(codes);
  const categories = plan.categories && metValues(plan.categories, batch, points, used);
  return {
    points,
    positions: positions === points ? undefined : positions,
    weights,
    loads,
    used,
    usedCount,
    rejected,
    categories,
    far,
    centroids: centroidsIn(plan, batch),
    zeros: atZero.filter((row) => !used || used[row]).length,
  };
}

// What lists and the cosine distance add to the checks of a row.
import type { RowBatch } from '../../read/reader.js';
import { isMissing } from '../../read/values/missing.js';
import { cellText } from '../../table/cells.js';
import { parseNumberList } from '../../table/number-lists.js';
import { countOf, printable } from '../../text/wording.js';
import type { Plan } from '../plan/plan.js';
import type { Fault } from './faults.js';

type Explain = (row: number) => Fault | undefined;

const isAllZeros = (points: readonly Float64Array[], row: number): boolean =>
  points.every((values) => values[row] === 0);

export function zeroVectors(points: readonly Float64Array[]): number[] {
  const [first] = points;
  const rows: number[] = [];
  for (let row = 0; row < first.length; row++) if (first[row] === 0 && isAllZeros(points, row)) rows.push(row);
  return rows;
}

/** Explains the rows whose list is absent, of another length, or lacks an element. */
export function listFaults(
  { features, attributes = [], names }: Plan,
  batch: RowBatch,
  points: Float64Array[],
): Explain[] {
  const values = [...(features ?? []), ...attributes];
  const first = points.length - values.length;
  return values.flatMap(({ tree }, at) => {
    if (tree.kind !== 'element' || tree.index > 0) return [];
    const [name, cells] = [printable(names[tree.request]), batch.column(tree.request)];
    const elements = points.slice(first + at, first + at + tree.length);
    return (row: number): Fault | undefined => {
      if (!elements.some((element) => Number.isNaN(element[row]))) return undefined;
      const text = cellText(cells, row) ?? '';
      if (isMissing(text)) return { kind: 'missing', reason: `missing ${name}` };
      if (parseNumberList(text)?.length === tree.length)
        return { kind: 'missing', reason: `missing element of ${name}` };
      return { kind: 'range', reason: `${name} is not a list of ${countOf(tree.length, 'number')}` };
    };
  });
}

/** Such a row has no direction. Like an empty cell, it says nothing against the rest of the file. */
export function zeroFault({ recipe }: Plan, points: readonly Float64Array[]): Explain | undefined {
  const fault: Fault = { kind: 'missing', reason: 'all zeros, which has no cosine' };
  return recipe.distance === 'cosine' ? (row) => (isAllZeros(points, row) ? fault : undefined) : undefined;
}

// Why a rejected row was rejected. Only rejected rows pay for this.

import type { RowBatch } from '../../read/reader.js';
import { isMissing } from '../../read/values/missing.js';
import { cellText } from '../../table/cells.js';
import type { NumberColumn } from '../../table/column.js';
import { printable } from '../../text/wording.js';
import { numericRequests } from '../expression/tree.js';
import type { Plan, Value } from '../plan/plan.js';
import { isLatitude, isLongitude, isWeight, type RowStatus } from './status.js';
import { listFaults, zeroFault } from './vectors.js';
import { parseZip } from './zip-positions.js';

export interface Fault {
  /** `swapped` and `not-degrees` are positions out of range that suggest their cause. */
  kind: 'missing' | 'unreadable' | 'range' | 'swapped' | 'not-degrees' | 'malformed' | 'unknown-zip';
  /** The same for every row with this fault. */
  reason: string;
  value?: string;
}

const UNREADABLE = 'unreadable ';

export const unreadableColumnOf = ({ kind, reason }: Fault): string | undefined =>
  kind === 'unreadable' ? reason.slice(UNREADABLE.length) : undefined;

type Explain = (row: number) => Fault | undefined;

export function faultFinder(
  plan: Plan,
  batch: RowBatch,
  { points, weights, loads }: RowStatus,
): (row: number) => Fault {
  const inputs = (requests: number[]) =>
    requests.map((request) => {
      const name = printable(plan.names[request]);
      const missing: Fault = { kind: 'missing', reason: `missing ${name}` };
      return { ...(batch.column(request) as NumberColumn), missing, unreadableReason: UNREADABLE + name };
    });

  function unreadableIn(requests: number[]): Explain {
    const columns = inputs(requests).filter(({ unreadable }) => unreadable?.size);
    return (row) => {
      const column = columns.find(({ unreadable }) => unreadable?.has(row));
      return column && { kind: 'unreadable', reason: column.unreadableReason, value: column.unreadable?.get(row) };
    };
  }

  function ofValues(wanted: Value[], values: Float64Array[], tests: ((value: number) => boolean)[]): Explain {
    const parts = wanted.map(({ name, tree }, index) => ({
      values: values[index],
      passes: tests[index] ?? Number.isFinite,
      reason: `${printable(name)} out of range`,
      columns: inputs(numericRequests(tree)),
      unreadable: unreadableIn(numericRequests(tree)),
    }));
    return (row) => {
      let missing: Fault | undefined;
      for (const { values, passes, reason, columns, unreadable } of parts) {
        if (passes(values[row])) continue;
        const absent = columns.find((column) => Number.isNaN(column.values[row]));
        if (!absent) {
          const shown = Number.isNaN(values[row]) ? columns.map((column) => column.values[row]) : [values[row]];
          return { kind: 'range', reason, value: shown.join(', ') };
        }
        const fault = unreadable(row);
        if (fault) return fault;
        missing ??= absent.missing;
      }
      return missing;
    };
  }

  function ofZip(request: number, name: string): Explain {
    return (row) => {
      if (!Number.isNaN(points[0][row])) return undefined;
      const text = cellText(batch.column(request), row) ?? '';
      if (isMissing(text)) return { kind: 'missing', reason: `missing ${name}` };
      const code = parseZip(text);
      if (Number.isNaN(code)) return { kind: 'unreadable', reason: UNREADABLE + name, value: text };
      return { kind: 'unknown-zip', reason: `unknown ZIP code in ${name}`, value: String(code).padStart(5, '0') };
    };
  }

  function ofPoints(): Explain {
    const { features, position } = plan;
    if (features || !position) return ofValues(features ?? [], points, []);
    if ('zip' in position) return ofZip(position.zip, printable(position.name));
    const explain = ofValues(position.values, points, [isLatitude, isLongitude]);
    return (row) => {
      const fault = explain(row);
      if (fault?.kind !== 'range') return fault;
      const [lat, lon] = [points[0][row], points[1][row]];
      if (isLatitude(lon) && isLongitude(lat)) return { ...fault, kind: 'swapped' };
      // Both at the same value, as in -999,-999, is a mark for "unknown".
      return Math.max(Math.abs(lat), Math.abs(lon)) > 1000 && lat !== lon ? { ...fault, kind: 'not-degrees' } : fault;
    };
  }

  function ofAmount(name: string, amount: Value, values: Float64Array): Explain {
    const explain = ofValues([{ ...amount, name }], [values], [isWeight]);
    return (row) =>
      values[row] < 0 ? { kind: 'range', reason: `negative ${name}`, value: String(values[row]) } : explain(row);
  }

  const explainers = [
    ...listFaults(plan, batch, points),
    ofPoints(),
    plan.attributes && ofValues(plan.attributes, points.slice(-plan.attributes.length), []),
    zeroFault(plan, points),
    plan.weight && weights && ofAmount('weight', plan.weight, weights),
    plan.load && loads && ofAmount('load', plan.load, loads),
    plan.where && unreadableIn(numericRequests(plan.where)),
    plan.group && unreadableIn([plan.group.request]),
  ];
  const missingKey: Fault = { kind: 'missing', reason: `missing ${printable(plan.group?.name ?? 'value')}` };
  return (row) => {
    const malformed = batch.malformed?.get(row);
    if (malformed !== undefined) return { kind: 'malformed', reason: malformed };
    for (const explain of explainers) {
      const fault = explain?.(row);
      if (fault) return fault;
    }
    return missingKey;
  };
}

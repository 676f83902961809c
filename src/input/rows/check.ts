// All that is worked out from a batch's rows, on whichever thread holds them.
import type { Screening } from '../../engine/kernel.js';
import type { RowBatch } from '../../read/reader.js';
import type { Plan } from '../plan/plan.js';
import { type Fault, faultFinder } from './faults.js';
import { type BatchGroups, countGroups, groupsOf } from './groups.js';
import { mayBeHeader } from './misreads.js';
import { type RowStatus, rowStatus } from './status.js';
import { summarizedValues, type Unreadable, unreadableCells } from './summarized.js';
import { PLACES_SHOWN } from './tally.js';

/** A rejected row, and the later ones of its batch that have the same fault and need no line of their own. */
export interface Reject {
  fault: Fault;
  rows: number;
  /** In the reader's unit, or the stored `source_row`. */
  location: number;
  text?: string;
}

export interface BatchCheck extends RowStatus {
  groups?: BatchGroups;
  rejects: Reject[];
  /** Absent for a mapped file, which is read again when they are needed. */
  summarized?: Float64Array[];
  unsummarized?: Unreadable[];
}

export interface CheckSettings {
  /** Whether no rejected rows are described, enough for the tally, or each one. */
  rejects: 'none' | 'tally' | 'each';
  grouped: boolean;
}

export interface TableChecks extends CheckSettings {
  /** The table's `headerNames`. */
  header: string[];
}

function describeRejects(plan: Plan, batch: RowBatch, status: RowStatus, settings: TableChecks): Reject[] {
  if (status.rejected.length === 0 || settings.rejects === 'none') return [];
  const { header } = settings;
  const each = settings.rejects === 'each';
  const faultOf = faultFinder(plan, batch, status);
  const { sourceRows } = batch;
  const rejects: Reject[] = [];
  const byReason = new Map<string, Reject[]>();
  for (const row of status.rejected) {
    const fault = faultOf(row);
    // An unreadable cell may show that the whole file is misread, and unknown ZIP codes are counted one by one.
    const cell = fault.kind === 'unreadable' || fault.kind === 'unknown-zip' ? fault.value : '';
    const key = `${fault.kind} ${fault.reason} ${cell}`;
    const needsText = each || (fault.kind === 'unreadable' && mayBeHeader(header, cell));
    const alike = needsText ? [] : (byReason.get(key) ?? []);
    if (alike.length > PLACES_SHOWN) {
      alike[PLACES_SHOWN].rows++;
      continue;
    }
    const location = sourceRows ? Number(sourceRows[row]) : batch.locate(row);
    const reject = { fault, rows: 1, location, text: needsText ? batch.rawText?.(row) : undefined };
    rejects.push(reject);
    if (!needsText) byReason.set(key, [...alike, reject]);
  }
  return rejects;
}

export function checkBatch(
  plan: Plan,
  batch: RowBatch,
  points: Float64Array[],
  settings: TableChecks,
  screening?: Screening,
): BatchCheck {
  const keyed =
    plan.group && settings.grouped ? groupsOf(batch.column(plan.group.request), batch.length, plan.group) : undefined;
  const status = rowStatus(plan, batch, points, screening, keyed?.ids);
  return {
    ...status,
    summarized: batch.mapped ? undefined : summarizedValues(plan, batch),
    unsummarized: unreadableCells(plan, batch, status.used),
    groups: keyed && countGroups(keyed, status),
    rejects: describeRejects(plan, batch, status, settings),
  };
}

// The groups of --by: each row's key as a small number, and each group's row counts.
import { DataError } from '../../errors.js';
import { naturalOrder } from '../../files/part-files.js';
import { countIds, NO_GROUP, numberValues, renumber } from '../../read/loops/rows.js';
import { readAs } from '../../read/values/read-as.js';
import type { RowCounts } from '../../result.js';
import { timeText } from '../../table/cells.js';
import type { Column, TextColumn } from '../../table/column.js';
import type { RowIds } from '../../table/row-ids.js';
import { formatCount, quote } from '../../text/wording.js';
import { DAY_MS } from '../expression/functions.js';
import type { GroupPlan } from '../plan/plan.js';
import { TextCursor, TextIndex } from '../text-cursor.js';
import type { RowStatus } from './status.js';
import { noRows } from './tally.js';

export const MAX_GROUPS = 100_000;

/** What is cut from the end of `2016-01-05`. */
const PERIOD_CUT = { year: '-01-05'.length, month: '-05'.length, day: 0 };

function periodKey(day: number, period: keyof typeof PERIOD_CUT): string {
  const date = new Date(day * DAY_MS).toJSON()?.split('T')[0] ?? '';
  return date.slice(0, date.length - PERIOD_CUT[period]);
}

/** The groups of one batch. An id indexes `keys` and the counts. */
export interface BatchGroups {
  keys: string[];
  ids: Uint32Array;
  read: Uint32Array;
  used: Uint32Array;
  rejected: Uint32Array;
}

/** Ids are given in the order in which keys turn up. */
class Keys {
  readonly keys: string[] = [];
  private readonly ids = new Map<string, number>();

  idOf(key: string, { name }: GroupPlan): number {
    if (key === '') return NO_GROUP;
    const known = this.ids.get(key);
    if (known !== undefined) return known;
    if (this.keys.length === MAX_GROUPS) {
      throw new DataError(
        `--by: ${quote(name)} has over ${formatCount(MAX_GROUPS)} different values, which is the limit. For a time, group by year(C), month(C) or day(C).`,
      );
    }
    this.ids.set(key, this.keys.length);
    return this.keys.push(key) - 1;
  }
}

function idsOfText(column: TextColumn, idOf: (key: string) => number, ids: Uint32Array): void {
  const cell = new TextCursor(column);
  const cells = new TextIndex();
  const idByCell: number[] = [];
  for (let row = 0; row < ids.length; row++) {
    let index = cells.indexOf(cell.at(row));
    if (index < 0) {
      index = cells.add(cell);
      idByCell[index] = idOf(cell.text());
    }
    ids[row] = idByCell[index];
  }
}

function idsOfNumbers(values: Float64Array, inDays: boolean, idOf: (value: number) => number, ids: Uint32Array): void {
  const known = new Map<number, number>();
  const remembered = (value: number): number =>
    known.get(value) ?? (known.set(value, idOf(value)).get(value) as number);
  numberValues(values, inDays ? DAY_MS : 0, remembered, ids);
}

export function groupsOf(column: Column, length: number, plan: GroupPlan): Pick<BatchGroups, 'keys' | 'ids'> {
  const keys = new Keys();
  const ids = new Uint32Array(length);
  if (column.type === 'number' || column.type === 'time') {
    const { period } = plan;
    const keyOf = period ? (day: number) => periodKey(day, period) : column.type === 'time' ? timeText : String;
    idsOfNumbers(column.values, period !== undefined, (value) => keys.idOf(keyOf(value), plan), ids);
  } else idsOfText(readAs(column, 'text'), (key) => keys.idOf(key, plan), ids);
  return { keys: keys.keys, ids };
}

export function countGroups({ keys, ids }: Pick<BatchGroups, 'keys' | 'ids'>, status: RowStatus): BatchGroups {
  const read = countIds(ids, keys.length);
  const used = status.used ? countIds(ids, keys.length, status.used) : read;
  return {
    keys,
    ids,
    read,
    used,
    rejected: countIds(
      status.rejected.map((row) => ids[row]),
      keys.length,
    ),
  };
}

/** Each row's shared id. */
export function sharedIds({ ids, table }: RowIds): Uint32Array {
  return table.every((to, from) => to === from) ? ids : renumber(ids, table, new Uint32Array(ids.length));
}

export type GroupIndexes = (ids: RowIds) => RowIds;

/** The groups of all the batches. */
export class Groups extends Keys {
  private readonly counts: RowCounts[] = [];

  /** Returns each row's id among all the groups. With `counted`, the batch's rows add to their groups' counts. */
  add(batch: BatchGroups, plan: GroupPlan, counted: boolean): RowIds {
    const table = Uint32Array.from(batch.keys, (key) => this.idOf(key, plan));
    for (const [own, id] of table.entries()) {
      this.counts[id] ??= noRows();
      if (counted)
        for (const count of ['read', 'used', 'rejected'] as const) this.counts[id][count] += batch[count][own];
    }
    return { ids: batch.ids, table };
  }

  /** After a sample has been drawn: these are the ids of all the rows that are still used. */
  keepOnly(batches: RowIds[]): void {
    for (const counts of this.counts) counts.used = 0;
    for (const { ids, table } of batches) for (const id of ids) this.counts[table[id]].used++;
  }

  /** The groups that have used rows, in key order, and what turns ids into indexes of those. */
  inOrder(): { keys: string[]; rows: RowCounts[]; indexesOf: GroupIndexes } {
    const { keys, counts } = this;
    const order = keys.map((_, id) => id).filter((id) => counts[id].used > 0);
    const areNumbers = order.every((id) => Number.isFinite(Number(keys[id])));
    order.sort((a, b) => (areNumbers && Number(keys[a]) - Number(keys[b])) || naturalOrder(keys[a], keys[b]));
    const indexById = new Uint32Array(keys.length);
    for (const [index, id] of order.entries()) indexById[id] = index;
    return {
      keys: order.map((id) => keys[id]),
      rows: order.map((id) => ({ ...counts[id], filtered: counts[id].read - counts[id].used - counts[id].rejected })),
      indexesOf: ({ ids, table }) => ({ ids, table: table.map((id) => indexById[id]) }),
    };
  }
}

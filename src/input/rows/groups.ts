// The groups of --by: each row's key as a small number, and each group's row counts.
import { DataError } from '../../errors.js';
import { naturalOrder } from '../../files/part-files.js';
import { readAs } from '../../read/values/read-as.js';
import type { RowCounts } from '../../result.js';
import { timeText } from '../../table/cells.js';
import type { Column, NumberColumn, TextColumn } from '../../table/column.js';
import { formatCount, quote } from '../../text/wording.js';
import { DAY_MS } from '../expression/functions.js';
import type { GroupPlan } from '../plan/plan.js';
import { TextCursor, TextIndex } from '../text-cursor.js';
import { noRows } from './tally.js';

export const MAX_GROUPS = 100_000;
export const NO_GROUP = 0xffffffff;

const RECENT = 4096;

/** What is cut from the end of `2016-01-05`. */
const PERIOD_CUT = { year: '-01-05'.length, month: '-05'.length, day: 0 };

function periodKey(day: number, period: keyof typeof PERIOD_CUT): string {
  const date = new Date(day * DAY_MS).toJSON()?.split('T')[0] ?? '';
  return date.slice(0, date.length - PERIOD_CUT[period]);
}

/** Ids are given in the order in which keys turn up. */
export class Groups {
  private readonly keys: string[] = [];
  private readonly counts: RowCounts[] = [];
  private readonly ids = new Map<string, number>();
  private readonly cells = new TextIndex();
  private readonly idByCell: number[] = [];

  private idOf(key: string, { name }: GroupPlan): number {
    if (key === '') return NO_GROUP;
    const known = this.ids.get(key);
    if (known !== undefined) return known;
    if (this.keys.length === MAX_GROUPS) {
      throw new DataError(
        `--by: ${quote(name)} has over ${formatCount(MAX_GROUPS)} different values, which is the limit. For a time, group by year(C), month(C) or day(C).`,
      );
    }
    this.ids.set(key, this.keys.length);
    this.counts.push(noRows());
    return this.keys.push(key) - 1;
  }

  private ofText(column: TextColumn, plan: GroupPlan, ids: Uint32Array): void {
    const cell = new TextCursor(column);
    for (let row = 0; row < ids.length; row++) {
      let index = this.cells.indexOf(cell.at(row));
      if (index < 0) {
        index = this.cells.add(cell);
        this.idByCell[index] = this.idOf(cell.text(), plan);
      }
      ids[row] = this.idByCell[index];
    }
  }

  private ofNumbers(
    { values }: Pick<NumberColumn, 'values'>,
    isTime: boolean,
    plan: GroupPlan,
    ids: Uint32Array,
  ): void {
    const { period } = plan;
    const keyOf = period ? (day: number) => periodKey(day, period) : isTime ? timeText : String;
    const known = new Map([[Number.NaN, NO_GROUP]]);
    // A look in the Map costs more than all the rest, so recent answers are kept by the value's low bits.
    const recentValues = new Float64Array(RECENT).fill(Number.NaN);
    const recentIds = new Uint32Array(RECENT);
    for (let row = 0; row < ids.length; row++) {
      const value = period ? Math.floor(values[row] / DAY_MS) : values[row];
      const slot = value & (RECENT - 1);
      if (recentValues[slot] !== value) {
        if (!known.has(value)) known.set(value, this.idOf(keyOf(value), plan));
        recentValues[slot] = value;
        recentIds[slot] = known.get(value) as number;
      }
      ids[row] = recentIds[slot];
    }
  }

  idsOf(column: Column, length: number, plan: GroupPlan): Uint32Array {
    const ids = new Uint32Array(length);
    if (column.type === 'number' || column.type === 'time') this.ofNumbers(column, column.type === 'time', plan, ids);
    else this.ofText(readAs(column, 'text'), plan, ids);
    return ids;
  }

  countRead(ids: Uint32Array, rejected: Uint32Array): void {
    for (let row = 0; row < ids.length; row++) if (ids[row] !== NO_GROUP) this.counts[ids[row]].read++;
    for (const row of rejected) if (ids[row] !== NO_GROUP) this.counts[ids[row]].rejected++;
  }

  countUsed(ids: Uint32Array, used: Uint8Array | undefined): void {
    for (let row = 0; row < ids.length; row++) if (!used || used[row]) this.counts[ids[row]].used++;
  }

  /** The groups that have used rows, in key order, and what turns ids into indexes of those. */
  inOrder(): { keys: string[]; rows: RowCounts[]; indexesOf(ids: Uint32Array): Uint32Array } {
    const { keys, counts } = this;
    const order = keys.map((_, id) => id).filter((id) => counts[id].used > 0);
    const areNumbers = order.every((id) => Number.isFinite(Number(keys[id])));
    order.sort((a, b) => (areNumbers && Number(keys[a]) - Number(keys[b])) || naturalOrder(keys[a], keys[b]));
    const indexById = new Uint32Array(keys.length);
    for (const [index, id] of order.entries()) indexById[id] = index;
    return {
      keys: order.map((id) => keys[id]),
      rows: order.map((id) => ({ ...counts[id], filtered: counts[id].read - counts[id].used - counts[id].rejected })),
      indexesOf(ids) {
        const indexes = new Uint32Array(ids.length);
        for (let row = 0; row < ids.length; row++) if (ids[row] !== NO_GROUP) indexes[row] = indexById[ids[row]];
        return indexes;
      },
    };
  }
}

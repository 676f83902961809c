// Each row's values for `--summarize`, and the cells among them that could not be read.
import type { RowBatch } from '../../read/reader.js';
import type { NumberColumn } from '../../table/column.js';
import { countOf, quote } from '../../text/wording.js';
import type { Plan } from '../plan/plan.js';
import { valuesOf } from './status.js';

/** Cells of used rows that hold neither a number nor a spelling of "missing". */
export interface Unreadable {
  column: string;
  count: number;
  example: string;
}

export const summarizedValues = ({ summary }: Plan, batch: RowBatch): Float64Array[] | undefined =>
  summary?.values.map((value) => valuesOf(value, batch));

export function unreadableCells(
  { summary, names }: Plan,
  batch: RowBatch,
  used?: Uint8Array,
): Unreadable[] | undefined {
  return summary?.parsed.flatMap((request) => {
    const cells = [...((batch.column(request) as NumberColumn).unreadable ?? [])].filter(([row]) => !used || used[row]);
    return cells.length > 0 ? { column: names[request], count: cells.length, example: cells[0][1] } : [];
  });
}

export class UnreadableTally {
  readonly #byColumn = new Map<string, Unreadable>();

  add(found: readonly Unreadable[] = []): void {
    for (const own of found) {
      const known = this.#byColumn.get(own.column);
      this.#byColumn.set(own.column, known ? { ...known, count: known.count + own.count } : own);
    }
  }

  warnings(): string[] {
    return [...this.#byColumn.values()].map(
      ({ column, count, example }) =>
        `--summarize skips ${countOf(count, 'cell')} of ${quote(column)} that could not be read, such as ${quote(example)}.`,
    );
  }
}

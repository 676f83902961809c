// A last row as large as all the others together: totals that the reader could not look ahead to, as in a packed file.
import { columnInExpression, shellWord } from '../../text/remedy.js';
import { printable } from '../../text/wording.js';
import type { Plan, Value } from '../plan/plan.js';
import type { RowStatus } from './status.js';

const SAMPLED_COLUMNS = 4;
const ROWS_PER_BATCH = 64;
/** Shorter tables are checked exactly, by their first rows. */
const LEAST_ROWS = 200;
/** The sum is estimated from a sample, which may be off by this factor. */
const MARGIN = 3;

export class LastRow {
  private readonly sums: number[] = [];
  /** Those of the last used row so far. */
  private values: number[] = [];
  private rows = 0;

  offer({ features }: Plan, { points, weights, used, usedCount }: RowStatus): void {
    const columns = features ? points.slice(0, SAMPLED_COLUMNS) : weights ? [weights] : [];
    const last = used ? used.lastIndexOf(1) : usedCount - 1;
    if (last < 0) return;
    const step = Math.ceil(last / ROWS_PER_BATCH);
    for (const [at, values] of columns.entries()) {
      let sum = 0;
      // Sizes, since signed values may sum to next to nothing.
      for (let row = 0; row < last; row += step) if (!used || used[row]) sum += Math.abs(values[row]);
      this.sums[at] = (this.sums[at] ?? 0) + Math.abs(this.values[at] ?? 0) + sum * step;
    }
    this.values = columns.map((values) => values[last]);
    this.rows += usedCount;
  }

  warnings({ features, weight, where }: Plan): string[] {
    const isSum = (value: number, at: number): boolean =>
      value / this.sums[at] > 1 / MARGIN && value / this.sums[at] < MARGIN;
    const at = this.rows < LEAST_ROWS ? -1 : this.values.findIndex(isSum);
    if (at < 0) return [];
    const { name, tree } = (features?.[at] ?? weight) as Value;
    const condition = shellWord(`${columnInExpression(name)} != ${this.values[at]}`);
    const remedy = tree.kind === 'column' && !where ? `give --where ${condition}` : 'use --where';
    return [
      `The last row's ${printable(name)}, ${this.values[at]}, is about as large as that of all other rows together. ` +
        `If it is a row of totals, ${remedy} to leave it out.`,
    ];
  }
}

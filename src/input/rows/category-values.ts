// Gathers the values of each category over a whole input.
import type { RunContext } from '../../context.js';
import { DataError } from '../../errors.js';
import { codeOf } from '../../table/category-codes.js';
import { countOf, formatCount, listOf, quote } from '../../text/wording.js';
import { MAX_AXES } from '../plan/number-columns.js';
import type { CategoryPlan, Plan } from '../plan/plan.js';
import { MAX_CATEGORY_VALUES, type MetValues } from './category-cells.js';

const EXAMPLES = 3;

function checkedText(code: number, met: string | null, { name, stored }: CategoryPlan, input: string): string {
  const text = met ?? stored?.get(code);
  if (text === undefined) {
    throw new DataError(`${input} is damaged: it lacks a value of ${quote(name)}. Convert the original again.`);
  }
  if (codeOf(text) === code) return text;
  throw new DataError(`${input}: ${quote(name)} holds ${quote(text)}, which is not UTF-8. Give --encoding.`);
}

export class CategoryValues {
  private readonly values: Map<number, string>[] = [];
  private readonly unseen: number[] = [];
  private unseenRows = 0;

  /** Fails as soon as a limit is passed. `input` is for messages. */
  add(met: MetValues, { categories = [], columns }: Plan, input: string): void {
    for (const [at, category] of categories.entries()) {
      this.values[at] ??= new Map();
      this.unseen[at] = (this.unseen[at] ?? 0) + met.unseen[at];
      const values = this.values[at];
      for (const [code, text] of met.values[at]) {
        if (values.has(code) || (category.known && values.size === EXAMPLES)) continue;
        values.set(code, checkedText(code, text, category, input));
      }
      if (values.size <= MAX_CATEGORY_VALUES) continue;
      throw new DataError(
        `--categories: ${quote(category.name)} has over ${formatCount(MAX_CATEGORY_VALUES)} different values, which ` +
          'is the limit. It is probably an id: leave it out, or keep fewer of its values with --where.',
      );
    }
    this.unseenRows += met.unseenRows;
    const sizes = this.values.map(({ size }) => size);
    if (categories[0].known || sizes.reduce((sum, size) => sum + size, columns.length) <= MAX_AXES) return;
    throw new DataError(
      `--categories: the columns and the categories' values number over ${formatCount(MAX_AXES)} in all, which is ` +
        `the limit. ${quote(categories[sizes.indexOf(Math.max(...sizes))].name)} has the most values: leave it out, ` +
        'or keep fewer with --where.',
    );
  }

  /** Completes the plan's recipe, which could not know the values before the rows were read. */
  finish({ categories = [], recipe }: Plan, context: RunContext): void {
    const lines: string[] = [];
    for (const [at, category] of recipe.categories?.entries() ?? []) {
      const values = [...(this.values[at]?.values() ?? [])].sort();
      if (!categories[at].known) category.values = values;
      if (!this.unseen[at]) continue;
      category.unseen = this.unseen[at];
      const examples = listOf(values.map(quote));
      lines.push(`${countOf(category.unseen, 'row')} in ${quote(categories[at].name)}, such as ${examples}`);
    }
    if (lines.length === 0) return;
    context.notice(
      `${countOf(this.unseenRows, 'row')} ${this.unseenRows === 1 ? 'has' : 'have'} an unseen value, which lies ` +
        `equally far from all that the model knows: ${lines.join('; ')}.`,
    );
  }
}

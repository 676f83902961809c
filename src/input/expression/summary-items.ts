// The list that `--summarize` takes, as in `count, sum(A), mean(B * C)`.
import { UsageError } from '../../errors.js';
import { didYouMean } from '../../text/spelling.js';
import { quote } from '../../text/wording.js';

const STATISTICS = ['count', 'sum', 'mean', 'min', 'max'] as const;
const MOST_ITEMS = 100;
const CLOSING_MARKS: Record<string, string> = { "'": "'", '"': '"', '`': '`', '‘': '’', '“': '”' };

export interface SummaryItem {
  /** As it was written, less the spaces round it. */
  text: string;
  statistic: (typeof STATISTICS)[number];
  /** Absent for a count of rows. */
  expression?: string;
}

function refuse(problem: string): never {
  throw new UsageError(`--summarize: ${problem} Write a list such as "count, sum(A), mean(B * C)".`);
}

/** The places of the commas and closing brackets that lie outside all brackets and quotes. */
function outerMarks(text: string): number[] {
  const places: number[] = [];
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (CLOSING_MARKS[mark]) at = text.indexOf(CLOSING_MARKS[mark], at + 1);
    if (at < 0) refuse('a quote is not closed. Put a column name that holds one in `backticks`.');
    depth += Number('(['.includes(mark)) - Number(')]'.includes(mark));
    if (depth === 0 && ',)'.includes(mark)) places.push(at);
    if (depth < 0) break;
  }
  return depth === 0 ? places : refuse(`the brackets in ${quote(text)} do not pair up.`);
}

function itemOf(text: string): SummaryItem {
  const [, name = '', inner] = /^(\w+)\s*(?:\((.*)\))?$/s.exec(text) ?? [];
  if (!name || outerMarks(text).length > 1) refuse(`${quote(text)} is not one statistic with its value in brackets.`);
  const statistic = STATISTICS.find((known) => known === name.toLowerCase());
  if (!statistic) {
    const hint = /^(avg|average)$/i.test(name) ? ' Did you mean "mean"?' : didYouMean(name, STATISTICS);
    refuse(`there is no statistic ${quote(name)}.${hint} The statistics are ${STATISTICS.join(', ')}.`);
  }
  const expression = inner?.trim() ?? '';
  if (statistic === 'count' && ['', '*', '1'].includes(expression)) return { text, statistic };
  return expression ? { text, statistic, expression } : refuse(`${statistic} needs a column or an expression.`);
}

export function summaryItems(given: string | readonly string[]): SummaryItem[] {
  const texts = [given].flat().flatMap((list) => {
    const commas = outerMarks(list).filter((at) => list[at] === ',');
    return [-1, ...commas].map((comma, at) => list.slice(comma + 1, commas[at]).trim());
  });
  const distinct = [...new Set(texts.filter(Boolean))];
  if (distinct.length === 0) refuse('the list is empty.');
  if (distinct.length > MOST_ITEMS) refuse(`the list has over ${MOST_ITEMS} items, which is the limit.`);
  return distinct.map(itemOf);
}

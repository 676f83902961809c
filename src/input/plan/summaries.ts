// The values that `--summarize` reads from a table.
import { UsageError } from '../../errors.js';
import { isUnreadable } from '../../read/values/cell.js';
import { parseNumber } from '../../read/values/number.js';
import { printable, quote } from '../../text/wording.js';
import { bindQuantity } from '../expression/bind.js';
import { parseExpression } from '../expression/parse.js';
import { type SummaryItem, summaryItems } from '../expression/summary-items.js';
import { numericRequests, type Quantity } from '../expression/tree.js';
import { guessesTypes, type InputTable } from '../open-table.js';
import type { Value } from './plan.js';
import type { Requests } from './requests.js';

export interface SummarizedValue extends Value {
  isTime?: boolean;
}

export interface SummaryPlan {
  /** `value` indexes the values, and is absent for a count of rows. */
  items: (SummaryItem & { value?: number })[];
  /** Each once, however many items read it. */
  values: SummarizedValue[];
  /** The requests whose cells are parsed from text, and so may be unreadable. */
  parsed: number[];
}

const FLAG = '--summarize';

/** The column that an expression names and does no more with. */
function bareField(expression: string, { lookup }: Requests): number | undefined {
  const named = lookup.find(expression);
  if (named !== undefined) return named;
  const tree = parseExpression(expression, FLAG);
  return tree.kind === 'column' ? lookup.require(tree.name, FLAG) : undefined;
}

/** 1 where a text cell has a value, and missing elsewhere, as a division by zero is. */
function presence(request: number): Quantity {
  const isPresent: Quantity = {
    kind: 'indicator',
    parts: [{ kind: 'not', parts: [{ kind: 'missing-text', request }] }],
  };
  return { kind: 'arithmetic', operator: '/', parts: [{ kind: 'constant', value: 1 }, isPresent] };
}

function refuseText({ reader, fields }: InputTable, field: number, { text }: SummaryItem): void {
  const cells = reader.preview.flatMap((row) => row[field]?.trim() || []);
  if (!cells.some(isUnreadable) || cells.some((cell) => Number.isFinite(parseNumber(cell)))) return;
  throw new UsageError(
    `${FLAG} ${printable(text)}: ${quote(fields[field].name)} holds text, such as ${quote(cells.find(isUnreadable) as string)}. ` +
      "Of text, take count(C), or the share of one value with mean(C = 'value').",
  );
}

function planValue(table: InputTable, requests: Requests, item: SummaryItem): SummarizedValue {
  const name = item.expression as string;
  const field = bareField(name, requests);
  const holds = field === undefined ? 'number' : requests.holds(field);
  if (holds === 'text' && item.statistic === 'count')
    return { name, tree: presence(requests.request(field as number, 'text')) };
  if (holds === 'text') refuseText(table, field as number, item);
  return { name, tree: bindQuantity(name, FLAG, requests), isTime: holds === 'time' };
}

export function planSummaries(
  table: InputTable,
  requests: Requests,
  given: string | readonly string[] | undefined,
): SummaryPlan | undefined {
  if (given === undefined) return undefined;
  const items = summaryItems(given);
  const values: SummarizedValue[] = [];
  const places = items.map((item) => {
    if (item.expression === undefined) return undefined;
    const value = planValue(table, requests, item);
    if (value.isTime && item.statistic === 'sum') {
      throw new UsageError(`${FLAG} ${printable(item.text)}: times have no sum. Take their min, max or mean.`);
    }
    const known = values.findIndex(({ tree }) => JSON.stringify(tree) === JSON.stringify(value.tree));
    return known >= 0 ? known : values.push(value) - 1;
  });
  const parsed = [...new Set(values.flatMap(({ tree }) => numericRequests(tree)))].filter(
    (request) => guessesTypes(table) || requests.holds(requests.list[request].field) === 'text',
  );
  return { items: items.map((item, at) => ({ ...item, value: places[at] })), values, parsed };
}

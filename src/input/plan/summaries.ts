// The values that `--summarize` reads from a table.
import { isDeepStrictEqual } from 'node:util';
import { DataError, UsageError } from '../../errors.js';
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

/** An index into the plan's `values`, a constant, or one of the four operations, which the writer's threads carry out. */
export type Formula = number | { constant: number } | [operator: string, Formula, Formula];

export interface SummaryPlan {
  /** `formula` indexes the formulas, and is absent for a count of rows. */
  items: (SummaryItem & { formula?: number; isTime?: boolean })[];
  /** Each once, however many items read it. */
  formulas: Formula[];
  /** What is kept of each row. */
  values: Value[];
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

/** `wasTime` says that the first input holds times there, which this one may leave empty. */
function bindItem(
  table: InputTable,
  requests: Requests,
  item: SummaryItem,
  wasTime = false,
): { tree: Quantity; isTime?: true } {
  const expression = item.expression as string;
  const field = bareField(expression, requests);
  if (field === undefined) return { tree: bindQuantity(expression, FLAG, requests) };
  const holds = requests.holds(field);
  if (holds === 'time' || wasTime) return { tree: requests.value(field, 'time').tree, isTime: true };
  if (holds === 'text' && item.statistic === 'count') return { tree: presence(requests.request(field, 'text')) };
  if (holds === 'text') refuseText(table, field, item);
  return { tree: requests.value(field).tree };
}

/** The JSON of a deeper formula would be more than the writer reads. */
const MOST_DEPTH = 16;

function placeIn<Item>(list: Item[], item: Item): number {
  const known = list.findIndex((other) => isDeepStrictEqual(other, item));
  return known >= 0 ? known : list.push(item) - 1;
}

function formulaOf(tree: Quantity, values: Value[], depth = 0): Formula {
  const isShared = tree.kind === 'arithmetic' && '+-*/'.includes(tree.operator) && depth < MOST_DEPTH;
  if (!isShared || tree.parts.every(({ kind }) => kind === 'constant')) return placeIn(values, { name: FLAG, tree });
  const [a, b] = tree.parts.map((part) =>
    part.kind === 'constant' ? { constant: part.value } : formulaOf(part, values, depth + 1),
  );
  return [tree.operator, a, b];
}

/** `lead` is the plan of the first of several inputs, whose values this one's must match. */
export function planSummaries(
  table: InputTable,
  requests: Requests,
  given: string | readonly string[] | undefined,
  lead?: SummaryPlan,
): SummaryPlan | undefined {
  if (given === undefined) return undefined;
  const [values, formulas]: [Value[], Formula[]] = [[], []];
  const items = summaryItems(given).map((item, at) => {
    if (item.expression === undefined) return item;
    const { tree, isTime } = bindItem(table, requests, item, lead?.items[at].isTime);
    if (isTime && item.statistic === 'sum') {
      throw new UsageError(`${FLAG} ${printable(item.text)}: times have no sum. Take their min, max or mean.`);
    }
    // Whatever its column holds, a count keeps a value of its own, so that inputs of different types agree.
    if (item.statistic === 'count')
      return { ...item, formula: placeIn(formulas, placeIn(values, { name: item.text, tree })) };
    return { ...item, isTime, formula: placeIn(formulas, formulaOf(tree, values)) };
  });
  if (lead && !isDeepStrictEqual([lead.items, lead.formulas], [items, formulas])) {
    throw new DataError(
      `${table.name}: a column of ${FLAG} holds another type than in the first input. Give both one type.`,
    );
  }
  const parsed = [...new Set(values.flatMap(({ tree }) => numericRequests(tree)))].filter(
    (request) => guessesTypes(table) || requests.holds(requests.list[request].field) === 'text',
  );
  return { items, formulas, values, parsed };
}

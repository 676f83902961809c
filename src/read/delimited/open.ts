// Delimited text as a table.
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { DataError } from '../../errors.js';
import type { Source } from '../../files/source.js';
import { argument, countOf, quote } from '../../text/wording.js';
import type { Division } from '../division.js';
import { readInParts } from '../read-parts.js';
import type { ColumnRequest, Guess, ReaderOptions, TableReader } from '../reader.js';
import { PREVIEW_ROWS } from '../reader.js';
import { isMissing } from '../values/missing.js';
import { ambiguousDateError, findDateOrder } from '../values/read-as.js';
import { type DateOrder, dateOrderOf } from '../values/time.js';
import type { ColumnPlan } from './column-builders.js';
import type { Dialect } from './dialect.js';
import { divideText, readRows, type TextInput } from './read-rows.js';
import { takeSample } from './sample.js';
import { SEGMENT_BYTES } from './segments.js';
import type { Sniffed } from './sniff.js';
import { sniffOneOfMany } from './sniff.task.js';
import { DELIMITER_NAMES } from './sniff-syntax.js';
import { findLateTotals } from './totals-late.js';

export interface DelimitedReader extends TableReader {
  dialect: Dialect;
  /** How this reader parses a column. Under the plan's style, `readAs` gives the same values. */
  planOf(request: ColumnRequest): Promise<ColumnPlan>;
}

function guessesOf({ dialect, columns, skipped }: Sniffed, options: ReaderOptions): Guess[] {
  const { delimiter, encoding, headerLine, leastWidth, width } = dialect;
  const name = DELIMITER_NAMES.get(delimiter);
  const guesses: Guess[] = [];
  if (dialect.delimiterAt !== undefined) guesses.push({ what: 'delimiter', value: 'set by each line' });
  else if (options.delimiter === undefined) {
    guesses.push({ what: 'delimiter', value: name ?? delimiter, flag: `--delimiter ${name ?? argument(delimiter)}` });
  }
  if (options.quote === undefined && (dialect.quote || (!dialect.quoting && options.layout?.quoting !== false))) {
    const mark = dialect.quote ?? 'none';
    guesses.push({ what: 'quote', value: mark, flag: `--quote ${argument(mark)}` });
  }
  if (options.encoding === undefined)
    guesses.push({ what: 'encoding', value: encoding, flag: `--encoding ${encoding}` });
  if (options.header === undefined) {
    guesses.push({ what: 'header', value: headerLine ? 'yes' : 'no', flag: headerLine ? '--header' : '--no-header' });
  }
  if (options.decimal === undefined) {
    const isComma = columns.some((column) => column.decimal === ',');
    if (isComma && columns.some((column) => column.decimal === '.'))
      guesses.push({ what: 'decimal mark', value: 'differs by column' });
    else
      guesses.push({
        what: 'decimal mark',
        value: isComma ? 'comma' : 'point',
        flag: `--decimal ${isComma ? ',' : '.'}`,
      });
  }
  if (skipped.length > 0) {
    guesses.push({
      what: 'skipped',
      value: `${countOf(skipped.length, 'line')} above the rows, from ${quote(skipped[0])}`,
    });
  }
  if (leastWidth < width) guesses.push({ what: 'short rows', value: 'cells left out at the end are empty' });
  return guesses;
}

/** The order of day and month that the first rows prove, or else any later row. */
async function dateOrderIn(
  input: TextInput,
  sniffed: Sniffed,
  field: number,
  context: RunContext,
): Promise<DateOrder | undefined> {
  const orders = sniffed.rows.map((cells) => dateOrderOf(cells[field]));
  const proven = orders.find((order) => order === 'dmy' || order === 'mdy');
  const hasYearLast = sniffed.rows.some((cells) =>
    /^\s*(\d\d?[-/]\d\d?[-/]\d\d|\d{3,4}(19|20)\d\d\s*$)/.test(cells[field]),
  );
  if (proven || !(orders.includes('either') || hasYearLast)) return proven;
  let doubtful: string | undefined;
  for await (const batch of readRows(input, [{ field, as: 'text' }], context)) {
    const { order, ambiguous } = findDateOrder(batch.column(0));
    if (order) return order;
    doubtful ??= ambiguous;
  }
  if (doubtful) throw ambiguousDateError(doubtful, `${input.source.name}, column ${quote(sniffed.names[field])}: `);
  return undefined;
}

function checkDecimal({ source, warnOnce }: TextInput, { columns, names }: Sniffed, field: number): void {
  const { ambiguity, decimal } = columns[field];
  if (!ambiguity) return;
  const place = `${source.name}, column ${quote(names[field])}: ${ambiguity.cell.trim()}`;
  const [mark, word, other] = ambiguity.cell.includes(',') ? [',', 'comma', '.'] : ['.', 'point', ','];
  if (ambiguity.stops) {
    throw new DataError(
      `${place} could have a decimal ${word} or a thousands ${word}, and no other number settles it. ` +
        `Give --decimal '${mark}' for the first or --decimal '${other}' for the second.`,
    );
  }
  const [meaning, remedy] = decimal === other ? ['thousands', mark] : ['decimal', other];
  warnOnce(`decimal ${field}`, `${place} was read as having a ${meaning} ${word}. If not, give --decimal '${remedy}'.`);
}

/** `segmentBytes` is for tests, which put borders everywhere. */
export async function openDelimited(
  source: Source,
  options: ReaderOptions,
  kernel: Kernel,
  context: RunContext,
  segmentBytes = SEGMENT_BYTES,
): Promise<DelimitedReader> {
  const sample = await takeSample(source, options.encoding);
  const sniffed = await sniffOneOfMany(sample, options, source.name, kernel, context);
  if (!sniffed.whole)
    await findLateTotals(source, sample, sniffed, (plans) =>
      readRows({ source, dialect: sniffed.dialect, segmentBytes, kernel, warnOnce() {} }, plans, context),
    );
  for (const notice of sniffed.notices) context.notice(`${source.name}: ${notice}`);
  const { dialect, names, columns } = sniffed;
  const warned = new Set<string>();
  const warnOnce = (kind: string, text: string): void => {
    if (!warned.has(kind)) context.warn(text);
    warned.add(kind);
  };
  if (sample.encoding.doubtful) {
    context.notice(
      `${source.name} is not UTF-8, and was read as ${dialect.encoding}. If text looks wrong, give --encoding.`,
    );
  }
  const input: TextInput = { source, dialect, segmentBytes, kernel, warnOnce };

  async function planOf({ field, as, style }: ColumnRequest): Promise<ColumnPlan> {
    const { type, decimal } = columns[field];
    if (as === 'text' || (as === 'own' && type === 'text')) return { field, as: 'text' };
    if (as === 'own' && type === 'time') return { field, as: 'time', exact: true };
    if (as === 'time')
      return {
        field,
        as,
        ...style,
        dateOrder: options.dateOrder ?? (await dateOrderIn(input, sniffed, field, context)),
      };
    if (as === 'own' || as === 'number') checkDecimal(input, sniffed, field);
    return as === 'own'
      ? { field, as: 'number', decimal, exact: true }
      : { field, as, ...style, decimal, pointOrder: options.pointOrder };
  }

  async function divide(requests: readonly ColumnRequest[]): Promise<Division> {
    const plans: ColumnPlan[] = [];
    for (const request of requests) plans.push(await planOf(request));
    return divideText(input, plans, context);
  }

  return {
    format: 'delimited text',
    dialect,
    planOf,
    fields: names.map((name, field) => ({ name, type: columns[field].type })),
    named: sniffed.named,
    preview: sniffed.rows.slice(0, PREVIEW_ROWS).map((cells) => cells.map((cell) => (isMissing(cell) ? null : cell))),
    guesses: guessesOf(sniffed, options),
    locationUnit: 'line',
    read: readInParts(divide, kernel, context),
    close: async () => {},
  };
}

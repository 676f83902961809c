// A last row that sums the others, in a text too long to be sniffed whole.
import { closeSync, openSync, readSync } from 'node:fs';
import type { Source } from '../../files/source.js';
import type { NumberColumn } from '../../table/column.js';
import type { RowBatch } from '../reader.js';
import { parseNumber } from '../values/number.js';
import type { ColumnPlan } from './column-builders.js';
import type { Dialect } from './dialect.js';
import { isWide, toUtf8 } from './encoding.js';
import { type Sample, SampleTable } from './sample.js';
import type { Sniffed } from './sniff.js';
import { ColumnSum, MOST_TRAILING_ROWS, splitTrailer, standsOut, sumsTheOthers, totalsDialect } from './totals.js';

const TAIL_BYTES = 1 << 15;
const SAMPLED_COLUMNS = 32;
const SAMPLED_ROWS = 40;

function tailOf({ path, size }: Source, { text, whole, encoding }: Sample): Buffer | undefined {
  if (whole) return text.subarray(-TAIL_BYTES);
  if (path === undefined || size === undefined || isWide(encoding.name)) return undefined;
  const bytes = Buffer.alloc(Math.min(size, TAIL_BYTES));
  const file = openSync(path, 'r');
  try {
    readSync(file, bytes, 0, bytes.length, size - bytes.length);
  } finally {
    closeSync(file);
  }
  return Buffer.from(toUtf8(bytes, encoding.name).text);
}

/** Each line is cut alone, since the tail may start inside quotes. */
function lastRowsOf(tail: Buffer, sample: Sample, dialect: Dialect): string[][] {
  const lines = tail
    .toString()
    .split(/[\r\n]+/)
    .slice(1)
    .filter((text) => /[^\s"`,;|]/.test(text));
  return lines.slice(-MOST_TRAILING_ROWS).map((line) => {
    const table = new SampleTable({ ...sample, text: Buffer.from(`${line}\n`) }, 0, dialect);
    return table.records.length === 1 ? table.cells(table.records[0]).slice(0, dialect.width) : [];
  });
}

/** Only a last row whose numbers dwarf the first rows' is worth a pass over the text. */
function isSuspect(last: string[], { rows, columns }: Sniffed): boolean {
  const first = rows.slice(0, SAMPLED_ROWS);
  const isOdd = standsOut(last, first);
  const dwarfs = last.slice(0, SAMPLED_COLUMNS).flatMap((cell, column) => {
    const { type, decimal } = columns[column];
    const total = parseNumber(cell, decimal);
    if (type !== 'number' || Number.isNaN(total)) return [];
    const values = first.map((cells) => parseNumber(cells[column], decimal)).filter(Number.isFinite);
    const size = values.reduce((sum, value) => sum + Math.abs(value), 0);
    // A counter or a clock ends far above its start.
    const isRising = values.every((value, at) => at === 0 || value >= values[at - 1]) && values[0] !== values.at(-1);
    return isRising && !isOdd ? [] : size > 0 && Math.abs(total) > size;
  });
  const count = dwarfs.filter(Boolean).length;
  return count > 0 && (isOdd || 2 * count >= dwarfs.length);
}

/** Marks such a row in the dialect. `read` makes a pass over the rows. */
export async function findLateTotals(
  source: Source,
  sample: Sample,
  sniffed: Sniffed,
  read: (plans: ColumnPlan[]) => AsyncIterable<RowBatch>,
): Promise<void> {
  const { dialect, columns, rows } = sniffed;
  const tail = tailOf(source, sample);
  const ending = tail ? lastRowsOf(tail, sample, dialect) : [];
  const { body, labelled } = splitTrailer(ending.filter(({ length }) => length === dialect.width));
  if (dialect.totals && labelled.length > 0) {
    Object.assign(dialect, totalsDialect(labelled, ending.at(-1)));
    return;
  }
  const last = labelled[0] ?? body.at(-1);
  if (!last || !isSuspect(last, sniffed)) return;
  const plans = columns.flatMap(({ type, decimal }, field): ColumnPlan[] =>
    type === 'number' && !Number.isNaN(parseNumber(last[field], decimal)) ? [{ field, as: 'number', decimal }] : [],
  );
  const sums: ColumnSum[] = [];
  for await (const batch of read(plans)) {
    for (const [request, { field }] of plans.entries()) {
      sums[field] ??= new ColumnSum();
      for (const value of (batch.column(request) as NumberColumn).values) sums[field].add(value);
    }
  }
  // The pass took in the row itself.
  for (const { field, decimal } of plans) sums[field]?.add(parseNumber(last[field], decimal), -1);
  const decimals = columns.map(({ decimal }) => decimal);
  if (sumsTheOthers(last, sums, rows, decimals)) Object.assign(dialect, totalsDialect([last], ending.at(-1)));
}

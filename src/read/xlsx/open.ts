// Excel workbooks. One sheet is read, and held in memory.
import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted, UsageError } from '../../errors.js';
import { explainDamage } from '../../table/open/damage.js';
import { argument, listOf, quote } from '../../text/wording.js';
import { ColumnSum } from '../delimited/totals.js';
import type { Guess, OpenReader, ReaderOptions, TableReader } from '../reader.js';
import { PREVIEW_ROWS } from '../reader.js';
import { withDateOrder } from '../typed/date-order.js';
import { LooseBatch, looseRows, looseText, looseTypes } from '../typed/loose-columns.js';
import { filledCount, findTable, isTotals, isWord, type TableStart } from './header.js';
import { OfficePackage } from './package.js';
import { type MergedRange, mergedCellFiller, readSheet, type SheetRow } from './sheet.js';
import { readWorkbook, type Sheet, type Workbook } from './workbook.js';

const BATCH_ROWS = 1 << 16;
/** Cells take up to 50 bytes each in memory. */
export const MAX_SHEET_CELLS = 30_000_000;

interface SheetTable extends TableStart {
  sheet: Sheet;
  batches: LooseBatch[];
  /** The sheet's column for each field. Columns with nothing in them are no fields. */
  used: number[];
  totalsRow?: number;
  /** Some cells are merged down over several rows of data. */
  hasMerged: boolean;
}

const isComment = ({ cells }: SheetRow): boolean => /^#(\s|$)/.test(String(cells[0])) && cells.length === 1;
const isNote = (row: SheetRow): boolean => filledCount(row) === 1 && isWord(row.cells.at(-1));

async function readTable(
  name: string,
  file: OfficePackage,
  workbook: Workbook,
  sheet: Sheet,
  options: ReaderOptions,
  merged?: MergedRange[],
): Promise<SheetTable> {
  const sums: ColumnSum[] = [];
  const fillMerged = mergedCellFiller(merged ?? []);
  const batches: LooseBatch[] = [];
  const head: SheetRow[] = [];
  /** Lone texts below a gap. They are rows only if the table goes on after them. */
  let notes: SheetRow[] = [];
  let table: TableStart | undefined;
  let last: SheetRow | undefined;
  let cellCount = 0;

  /** The latest row, held back in case it is the last and holds totals. */
  let held: SheetRow | undefined;

  /** Lone texts right under it, which may be footnotes. */
  const under: SheetRow[] = [];

  function add(row: SheetRow): void {
    if (held && filledCount(held) > 1 && isNote(row) && under.length < PREVIEW_ROWS) {
      under.push(row);
      return;
    }
    if (held) store(held);
    if (under.length > 0) under.splice(0).forEach(store);
    held = row;
  }

  function store({ number, cells }: SheetRow): void {
    if (batches.length === 0 || batches[batches.length - 1].length === BATCH_ROWS) batches.push(new LooseBatch());
    const batch = batches[batches.length - 1];
    cells.forEach((cell, column) => {
      batch.set(column, cell ?? null);
      cellCount++;
      if (typeof cell !== 'number') return;
      sums[column] ??= new ColumnSum();
      sums[column].add(cell);
    });
    batch.endRow(number);
    if (cellCount <= MAX_SHEET_CELLS) return;
    throw new DataError(
      `${name}: a sheet has over ${MAX_SHEET_CELLS / 1e6} million cells, which is the limit. Save it as CSV.`,
    );
  }

  function take(row: SheetRow): void {
    fillMerged(row);
    const afterGap = notes.length > 0 || (last && row.number > last.number + 1 && filledCount(last) > 1);
    last = row;
    if (afterGap && isNote(row) && notes.length < PREVIEW_ROWS) notes.push(row);
    else {
      notes.forEach(add);
      notes = [];
      add(row);
    }
  }

  function begin(): TableStart {
    const found = findTable(head, options);
    head.slice(found.start).forEach(take);
    return found;
  }

  const ranges = await readSheet(file, sheet.part, workbook, (row) => {
    if (isComment(row)) return;
    if (table) take(row);
    else if (head.push(row) === PREVIEW_ROWS) table = begin();
  });
  table ??= begin();
  const firstData = head[table.start]?.number ?? 0;
  const inData = ranges.filter(({ firstRow }) => firstRow >= firstData);
  // The ranges are known only once the rows have gone by.
  if (!merged && inData.length > 0) return readTable(name, file, workbook, sheet, options, inData);
  const totalsRow = held && isTotals(held, head.slice(table.start), sums) ? held.number : undefined;
  if (held && totalsRow === undefined) store(held);
  if (totalsRow === undefined) under.forEach(store);
  const lists = [table.header?.cells ?? [], ...batches.map((batch) => batch.columns)];
  const used = [...new Set(lists.flatMap((list) => Object.keys(list).map(Number)))].sort((a, b) => a - b);
  for (const { columns } of batches) columns.splice(0, columns.length, ...used.map((column) => columns[column]));
  return { ...table, sheet, batches, used, totalsRow, hasMerged: merged !== undefined };
}

function namedSheet(name: string, sheets: Sheet[], wanted: string | number): Sheet {
  const text = String(wanted).trim().toLowerCase();
  const sheet = sheets.find((one) => one.name.trim().toLowerCase() === text) ?? sheets[Number(text) - 1];
  if (sheet) return sheet;
  const names = listOf(sheets.map((one) => one.name));
  throw new UsageError(`--sheet: ${name} has no sheet ${quote(String(wanted))}. Its sheets are ${names}.`);
}

/** The sheet asked for, or else the first that shows a table of values, since a cover sheet often comes before it. */
async function chooseTable(
  name: string,
  file: OfficePackage,
  options: ReaderOptions,
  context: RunContext,
): Promise<SheetTable> {
  const workbook = await readWorkbook(file);
  const read = (sheet: Sheet): Promise<SheetTable> => readTable(name, file, workbook, sheet, options);
  if (options.sheet !== undefined) return read(namedSheet(name, workbook.sheets, options.sheet));
  const shown = workbook.sheets.filter((sheet) => !sheet.hidden);
  let best: SheetTable | undefined;
  for (const sheet of shown) {
    const table = await read(sheet);
    if (table.batches.length > 0 && (!best || table.valueColumns > best.valueColumns)) best = table;
    if (best && best.valueColumns >= 2) break;
  }
  if (!best) throw new DataError(`${name} has no visible sheet with rows of data. Check that it is the right file.`);
  const others = shown.filter((sheet) => sheet !== best.sheet).map((sheet) => sheet.name);
  if (others.length > 0) {
    context.notice(
      `${name}: reading the sheet ${quote(best.sheet.name)}. For another (${listOf(others, 8)}), give --sheet.`,
    );
  }
  return best;
}

export const openXlsx: OpenReader = async (source, options, _kernel, context) => {
  let file: OfficePackage | undefined;
  let table: SheetTable;
  try {
    file = await OfficePackage.open(source.name, await source.localPath(), context);
    table = await chooseTable(source.name, file, options, context);
  } catch (error) {
    throw explainDamage(source.name, 'xlsx', error);
  } finally {
    file?.close();
  }
  const { sheet, header, batches, used, totalsRow } = table;
  if (totalsRow) context.notice(`${source.name}: row ${totalsRow} holds totals, and is not read as data.`);
  if (table.notice) context.notice(`${source.name}: ${table.notice}`);
  if (table.hasMerged)
    context.notice(`${source.name}: a cell that is merged over several rows counts for each of them.`);
  const names = used.map((column, index) => looseText(header?.cells[column] ?? '').trim() || `column_${index + 1}`);
  const kinds: number[] = [];
  for (const batch of batches) batch.addKinds(kinds);
  const types = await looseTypes(names, kinds);
  const guesses: Guess[] = [
    { what: 'sheet', value: sheet.name, flag: `--sheet ${argument(sheet.name)}` },
    { what: 'header', value: header ? `row ${header.number}` : 'none', flag: header ? '--header' : '--no-header' },
  ];
  const reader: TableReader = {
    format: 'xlsx',
    fields: types.fields,
    named: header !== undefined,
    preview: batches[0]?.preview(names.length, PREVIEW_ROWS) ?? [],
    guesses,
    locationUnit: 'row',
    async *read(requests) {
      for (const batch of batches) {
        throwIfInterrupted(context.signal);
        yield looseRows(batch, requests, types, options);
        await setImmediate();
      }
    },
    async close() {},
  };
  return withDateOrder(reader, source.name, options);
};

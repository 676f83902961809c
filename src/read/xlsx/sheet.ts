// The rows of one worksheet, as cells.
import { check } from '../../table/open/damage.js';
import type { Cell } from '../typed/loose-columns.js';
import type { OfficePackage } from './package.js';
import { unescapeText, type Workbook } from './workbook.js';

/** A row that holds something. `cells` has holes where the sheet has none. */
export interface SheetRow {
  number: number;
  cells: (Cell | undefined)[];
}

/** Cells merged down a column. Only the first row holds their value. */
export interface MergedRange {
  column: number;
  firstRow: number;
  lastRow: number;
}

/** Excel's own limit. */
const MAX_COLUMNS = 16_384;
const DAY_MS = 86_400_000;
const LAST_DAY = 2_958_465;

function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 0x41; at++) column = 26 * column + (reference.charCodeAt(at) & 0x1f);
  return column - 1;
}

function dateOf(days: number, from1904: boolean): Date {
  // The 1900 system counts a 29 February 1900 that never was.
  const epoch = from1904 ? 24_107 : days < 60 ? 25_568 : 25_569;
  return new Date(Math.round((days - epoch) * DAY_MS));
}

function numberCell(text: string, styleIndex: number, { styles, from1904 }: Workbook): Cell {
  const value = Number(text);
  const style = styles[styleIndex] ?? 'plain';
  if (Number.isNaN(value)) return text;
  if (style === 'plain' || value < 0) return value;
  if (typeof style === 'number') return Number.isInteger(value) ? String(value).padStart(style, '0') : value;
  if (value > LAST_DAY) return value;
  if (style === 'date' || value >= 1) return dateOf(value, from1904);
  return new Date(Math.round(value * DAY_MS)).toISOString().slice(11, 23).replace('.000', '');
}

function cellOf(type: string, text: string, styleIndex: number, workbook: Workbook): Cell {
  if (type === 'n') return numberCell(text, styleIndex, workbook);
  if (type === 'b') return text === '1' || text === 'true';
  if (type === 'd') {
    const time = Date.parse(/T[^Z+-]*$/.test(text) ? `${text}Z` : text);
    return Number.isNaN(time) ? text : new Date(time);
  }
  if (type !== 's') return unescapeText(text);
  const shared = workbook.strings[Number(text)];
  check(shared !== undefined, 'a cell names a string that the workbook lacks');
  return shared;
}

/** Gives each row, taken in order, the values of the merged cells that reach down into it. */
export function mergedCellFiller(ranges: readonly MergedRange[]): (row: SheetRow) => void {
  const waiting = ranges.toSorted((a, b) => b.firstRow - a.firstRow);
  const open = new Map<number, { cell: Cell | undefined; lastRow: number }>();
  return ({ number, cells }) => {
    for (const [column, { cell, lastRow }] of open) {
      if (number > lastRow) open.delete(column);
      else if (cell !== undefined) cells[column] = cell;
    }
    while (waiting.length > 0 && waiting[waiting.length - 1].firstRow <= number) {
      const { column, firstRow, lastRow } = waiting.pop() as MergedRange;
      if (firstRow === number) open.set(column, { cell: cells[column], lastRow });
    }
  };
}

/** A formula gives the value that was saved with it. The merged ranges come last in a sheet, and are returned. */
export async function readSheet(
  file: OfficePackage,
  part: string,
  workbook: Workbook,
  onRow: (row: SheetRow) => void,
): Promise<MergedRange[]> {
  const merged: MergedRange[] = [];
  let row: SheetRow = { number: 0, cells: [] };
  let column = -1;
  let type = '';
  let style = 0;
  let content = '';
  let inValue = false;
  let inGuide = false;
  await file.parse(part, {
    open(name, attributes) {
      inValue = (name === 'v' || name === 't') && type !== '' && !inGuide;
      if (name === 'c') {
        column = attributes.r ? columnOf(attributes.r) : column + 1;
        check(column >= 0 && column < MAX_COLUMNS, 'a cell lies outside the sheet');
        type = attributes.t ?? 'n';
        style = Number(attributes.s ?? 0);
        content = '';
      } else if (name === 'row') {
        row = { number: Number(attributes.r) || row.number + 1, cells: [] };
        column = -1;
      } else if (name === 'mergeCell') {
        const [, first = '', firstRow, lastRow] = /^([A-Z]{1,3})(\d+):[A-Z]+(\d+)$/i.exec(attributes.ref ?? '') ?? [];
        if (+lastRow > +firstRow) merged.push({ column: columnOf(first), firstRow: +firstRow, lastRow: +lastRow });
      } else if (name === 'rPh') inGuide = true;
    },
    text(text) {
      if (inValue) content += text;
    },
    close(name) {
      inValue = false;
      if (name === 'c') {
        const cell = content === '' ? '' : cellOf(type, content, style, workbook);
        if (cell !== '') row.cells[column] = cell;
        type = '';
      } else if (name === 'rPh') inGuide = false;
      else if (name === 'row' && row.cells.some((cell) => typeof cell !== 'string' || cell.trim() !== '')) onRow(row);
    },
  });
  return merged;
}

// Turns one column of the block in hand into values or text. Cells that need the full parser are listed as misses.
import { byteAt } from '../../delimited/assembly/bytes';
import { parseDecimal } from '../../delimited/assembly/numbers';
import { parseInstant } from '../../delimited/assembly/times';
import { CELL_BYTES, CELLS, MAX_BLOCK_ROWS, rowBytes, rows } from './templates';
import { BOOLEAN, COMMA, GEOMETRY, kind, LONG, NULL, NUMBER, skipBlanks, skipNumber, TEXT } from './values';

export { countByte } from '../../delimited/assembly/bytes';
export {
  addEmptyRow,
  addSpelling,
  begin,
  CELLS,
  isTypeName,
  MAX_NODES,
  matchRecords,
  maxRows,
  NODES,
  PLACES,
  place,
  rows,
} from './templates';
export { findEnd, kind, skipBlanks, skipCell } from './values';

export const VALUES: usize = memory.data(MAX_BLOCK_ROWS * 8, 16);
export const MISSES: usize = memory.data(MAX_BLOCK_ROWS * 4, 16);
/** A byte for each row: 1 where `readText` found a cell. */
export const PRESENT: usize = memory.data(MAX_BLOCK_ROWS, 16);
export let missCount = 0;

const POINT: u32 = 46;
// The readings. 0 takes numbers alone.
const AS_NUMBER_OR_TEXT = 1;
const AS_TIME = 2;
const AS_X = 3;
const AS_Y = 4;

export function freeMemory(): usize {
  return __heap_base;
}

function coordinateOf(list: usize, wantsY: bool): f64 {
  const x = inline.always(skipBlanks(list + 1));
  const xEnd = inline.always(skipNumber(x));
  if (xEnd === 0 || kind !== NUMBER) return NaN;
  if (!wantsY) return parseDecimal(x, xEnd, POINT);
  const comma = inline.always(skipBlanks(xEnd));
  const y = inline.always(skipBlanks(comma + 1));
  const yEnd = byteAt(comma) === COMMA ? inline.always(skipNumber(y)) : 0;
  return yEnd === 0 || kind !== NUMBER ? NaN : parseDecimal(y, yEnd, POINT);
}

function cellValue(cell: usize, reading: i32): f64 {
  const held = load<u32>(cell);
  const start: usize = load<u32>(cell, 4);
  const end: usize = load<u32>(cell, 8);
  if (held === NUMBER && reading < AS_TIME) return inline.always(parseDecimal(start, end, POINT));
  if (held === TEXT && reading === AS_NUMBER_OR_TEXT) return parseDecimal(start + 1, end - 1, POINT);
  if (held === TEXT && reading === AS_TIME) return parseInstant(start + 1, end - 1);
  if (held === NUMBER && reading === AS_TIME) return byteAt(start + 4) === 45 ? NaN : parseInstant(start, end);
  const isPoint = held === GEOMETRY && load<u32>(cell, 12) !== 0;
  return isPoint && reading >= AS_X ? coordinateOf(load<u32>(cell, 12), reading === AS_Y) : NaN;
}

/** Fills VALUES, with NaN for an absent cell or a miss. */
export function readValues(column: i32, reading: i32): void {
  missCount = 0;
  for (let row = 0, cell = CELLS + <usize>column * CELL_BYTES; row < rows; row++, cell += rowBytes) {
    const value = inline.always(cellValue(cell, reading));
    store<f64>((<usize>row) << 3, value, VALUES);
    if (Number.isNaN(value) && load<u32>(cell) > NULL) store<i32>(MISSES + 4 * missCount++, row);
  }
}

/** Copies the column's text to `target` and returns its size. VALUES gets each cell's end, as an i32 from `base`. */
export function readText(column: i32, target: usize, base: i32): i32 {
  missCount = 0;
  let to = target;
  for (let row = 0, cell = CELLS + <usize>column * CELL_BYTES; row < rows; row++, cell += rowBytes) {
    const held = load<u32>(cell);
    const isOwnText = (held & (TEXT | LONG | BOOLEAN)) !== 0;
    if (isOwnText) {
      const quotes = usize(held === TEXT);
      const start = load<u32>(cell, 4) + quotes;
      const length = load<u32>(cell, 8) - quotes - start;
      for (let done: usize = 0; done < length; done += 16) v128.store(to + done, v128.load(start + done));
      to += length;
    } else if (held > NULL) store<i32>(MISSES + 4 * missCount++, row);
    store<u8>(<usize>row, u8(isOwnText), PRESENT);
    store<i32>((<usize>row) << 2, base + <i32>(to - target), VALUES);
  }
  return <i32>(to - target);
}

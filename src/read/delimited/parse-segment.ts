// One segment's bytes to columns. It runs on any thread, and takes the segment to start outside quotes.
import type { Column } from '../../table/column.js';

import { type ColumnPlan, columnBuilder } from './column-builders.js';
import { type Dialect, MAX_RECORD_BYTES } from './dialect.js';
import { toUtf8 } from './encoding.js';
import { type Fault, TOTALS_REASON, widthReason } from './faults.js';
import { CR, getScanner, LF, OPEN_QUOTE, type Scanner } from './scanner.js';
import { type Segment, segmentBytes } from './segments.js';
import { isTotalsRow, MOST_TRAILING_ROWS } from './totals.js';

export interface SegmentJob {
  segment: Segment;
  dialect: Dialect;
  plans: ColumnPlan[];
  /** The start of a record whose quotes the segment before left open. */
  prefix?: Uint8Array;
}

/** Lines are counted from 0 at the start of the segment, or of its prefix. */
export interface ParsedSegment {
  length: number;
  /** The line ends that were passed. */
  lines: number;
  /** Row i is on line i plus this, when no line in between is anything else. */
  rowLine?: number;
  columns: Column[];
  malformed: Map<number, string>;
  /** The fields whose cells do not fit their type. */
  changed: number[];
  /** The start of a last record whose quotes are still open. */
  leftover?: Uint8Array;
  fault?: { kind: Fault; line: number };
  /** Bytes that are not UTF-8 were met. */
  repaired: boolean;
  /** The first comment that could be a row, and the first quoted cell that could be several. */
  rowLikeComment?: number;
  rowLikeCell?: number;
}

const [WRONG_WIDTH, ROW_LIKE_COMMENT] = [0, 1];
/** Rows that fit have a byte or more for each cell. Far past that, a segment is nothing but broken rows. */
const MAX_CELLS_PER_BYTE = 16;

/** Gives the scanner the segment's text, and returns the address where its rows start. */
function loadSegment(scanner: Scanner, { segment, dialect, prefix }: SegmentJob): { from: number; repaired: boolean } {
  const { text, repaired } = toUtf8(segmentBytes(segment), dialect.encoding);
  scanner.load(prefix ? Buffer.concat([prefix, text]) : text);
  scanner.setDialect(dialect);
  return { from: Math.min(scanner.end, scanner.start + (segment.first ? dialect.dataStart : 0)), repaired };
}

function rowStart(scanner: Scanner, row: number): number {
  return scanner.words[(scanner.wasm.ROW_STARTS.value >> 2) + row];
}

/** Where the first record over the limit starts, if there is one. */
function findLongRecord(scanner: Scanner, from: number): number | undefined {
  for (let at = from; scanner.end - at > MAX_RECORD_BYTES; ) {
    if (scanner.split(at) < 0) return undefined;
    const end = scanner.wasm.position.value;
    if (end - at > MAX_RECORD_BYTES) return at;
    at = end + 1;
  }
  return undefined;
}

/** Empties the totals among the block's last rows, if those end the text, and returns which rows they are. */
function dropTotals(scanner: Scanner, rows: number, dialect: Dialect): number[] {
  const { width, delimiter, hasTrailer } = dialect;
  const after = scanner.wasm.position.value;
  if (scanner.end - after > 1 << 16) return [];
  const linesLeft = scanner.bytes
    .toString('utf8', after, scanner.end)
    .replaceAll(delimiter, '')
    .match(/[^\s"`].*/g);
  const tried = Math.min(rows, (hasTrailer ? 2 * MOST_TRAILING_ROWS : 1) - (linesLeft?.length ?? 0));
  const cellsOf = (row: number): string[] => Array.from({ length: width }, (_, at) => scanner.cell(row * width + at));
  const totals = Array.from({ length: tried }, (_, at) => rows - tried + at).filter((row) =>
    isTotalsRow(cellsOf(row), dialect),
  );
  for (const row of totals) {
    const cells = (scanner.wasm.CELLS.value >> 2) + 2 * row * width;
    scanner.words.fill(rowStart(scanner, row), cells, cells + 2 * width);
  }
  return totals;
}

export function parseSegment(job: SegmentJob): ParsedSegment {
  const { segment, dialect, plans } = job;
  const scanner = getScanner();
  const { wasm } = scanner;
  const { from, repaired } = loadSegment(scanner, job);
  const lineEnd = dialect.lineEnd === '\n' ? LF : CR;
  const lineAt = (address: number): number => wasm.countByte(scanner.start, address, lineEnd);
  const parsed: ParsedSegment = { length: 0, lines: 0, columns: [], malformed: new Map(), changed: [], repaired };
  const failed = (kind: Fault, address: number): ParsedSegment => ({
    ...parsed,
    fault: { kind, line: lineAt(address) },
  });

  const long = findLongRecord(scanner, from);
  if (long !== undefined) return failed('longLine', long);
  const capacity = wasm.surveyLines(from, scanner.end, lineEnd);
  if (capacity * plans.length > MAX_CELLS_PER_BYTE * (scanner.end - from) + 2 ** 20) return failed('narrowRows', from);
  const builders = plans.map((plan) => columnBuilder(scanner, plan, dialect, capacity));
  const changed = new Set<number>();
  let [firstStart, lastStart] = [0, 0];
  let at = from;
  let fault = 0;
  while (at < scanner.end && fault === 0) {
    const rows = wasm.readBlock(at, scanner.end);
    [at, fault] = [wasm.position.value, wasm.fault.value];
    for (let note = 0, word = wasm.NOTES.value >> 2; note < wasm.noteCount.value; note++, word += 3) {
      const [kind, row, detail] = scanner.words.subarray(word, word + 3);
      if (kind === WRONG_WIDTH) parsed.malformed.set(parsed.length + row, widthReason(detail, dialect));
      else if (kind === ROW_LIKE_COMMENT) parsed.rowLikeComment ??= lineAt(detail);
      else parsed.rowLikeCell ??= lineAt(detail);
    }
    if (rows === 0) continue;
    for (const row of segment.last && dialect.totals ? dropTotals(scanner, rows, dialect) : [])
      parsed.malformed.set(parsed.length + row, TOTALS_REASON);
    for (const [index, builder] of builders.entries())
      if (!builder.add(parsed.length, rows)) changed.add(plans[index].field);
    firstStart ||= rowStart(scanner, 0);
    lastStart = rowStart(scanner, rows - 1);
    parsed.length += rows;
  }

  if (fault === OPEN_QUOTE) {
    if (segment.last) return failed('openQuote', at);
    if (scanner.end - at > MAX_RECORD_BYTES + 2) return failed('longQuote', at);
    parsed.leftover = new Uint8Array(scanner.bytes.subarray(at, scanner.end));
  } else if (fault !== 0) return failed('strayQuote', at);
  const lines = lineAt(from) + wasm.lineCount.value;
  const lineNearEnd = (address: number): number => lines - wasm.countByte(address, scanner.end, lineEnd);
  parsed.lines = lineNearEnd(at);
  if (
    parsed.length > 0 &&
    !wasm.mixedLineEnds.value &&
    lineNearEnd(lastStart) - lineAt(firstStart) === parsed.length - 1
  ) {
    parsed.rowLine = lineAt(firstStart);
  }
  parsed.changed = [...changed];
  parsed.columns = builders.map((builder) => builder.finish(parsed.length));
  return parsed;
}

export interface RowPlaces {
  line(row: number): number;
  text(row: number): string;
}

/** Goes through a segment again to find its rows, which only messages and `--rejects` need. */
export function findRows(job: SegmentJob): RowPlaces {
  const scanner = getScanner();
  const { wasm } = scanner;
  const lineEnd = job.dialect.lineEnd === '\n' ? LF : CR;
  const starts: number[] = [];
  for (let at = loadSegment(scanner, job).from, fault = 0; at < scanner.end && fault === 0; ) {
    const rows = wasm.readBlock(at, scanner.end);
    [at, fault] = [wasm.position.value, wasm.fault.value];
    for (let row = 0; row < rows; row++) starts.push(rowStart(scanner, row));
  }
  let line = 0;
  const lines = starts.map((start, row) => {
    line += wasm.countByte(starts[row - 1] ?? scanner.start, start, lineEnd);
    return line;
  });
  const ends = starts.map((start) => (scanner.split(start) < 0 ? start : wasm.position.value));
  const { start } = scanner;
  const text = Buffer.from(scanner.bytes.subarray(start, scanner.end));
  return { line: (row) => lines[row], text: (row) => text.toString('utf8', starts[row] - start, ends[row] - start) };
}

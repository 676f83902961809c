// The first lines of a text, and their records under a syntax that is being tried.
import { DataError } from '../../errors.js';
import type { Source } from '../../files/source.js';
import { parseCoordinate } from '../values/coordinate.js';
import { isMissing } from '../values/missing.js';
import { parseNumber } from '../values/number.js';
import { parsePoint, systemOf } from '../values/point.js';
import { parseTime } from '../values/time.js';
import { MAX_COLUMNS, MAX_RECORD_BYTES, type Syntax } from './dialect.js';
import { decodeWide, detectEncoding, type Encoding, isWide, toUtf8 } from './encoding.js';
import { longLineMessage } from './faults.js';
import { CR, getScanner, LF } from './scanner.js';

export interface Sample {
  /** Whole lines of UTF-8. */
  text: Buffer;
  /** It is all of the source. */
  whole: boolean;
  encoding: Encoding;
  lineEnd: '\n' | '\r';
}

export interface SampleRecord {
  /** Offsets into the sample. */
  start: number;
  end: number;
  /** The number of cells; negative when the quotes are broken. */
  count: number;
  /** The line starts with `#`. */
  hashed: boolean;
  /** A blank line lies between this record and the one before. */
  afterBlank: boolean;
}

const FIRST_BYTES = 1 << 17;
const ENOUGH_LINES = 12;
const MAX_RECORDS = 400;
const MAX_CELLS = 40_000;
const BLANK_STEP_BYTES = 1 << 12;
const HASH = 35;

function hasEnoughLines(text: Buffer): boolean {
  const lines = /^[^#\r\n]/gm;
  const characters = text.toString('latin1');
  for (let count = 0; count < ENOUGH_LINES; count++) if (!lines.test(characters)) return false;
  return true;
}

export async function takeSample(source: Source, given: string | undefined): Promise<Sample> {
  for (let length = FIRST_BYTES; ; length = Math.min(8 * length, MAX_RECORD_BYTES + 4)) {
    const head = await source.head(length);
    const whole = head.length < length;
    const encoding = detectEncoding(head, given, source.name);
    const pieces: Uint8Array[] = [];
    for await (const piece of isWide(encoding.name) ? decodeWide([head], encoding.name) : [head]) pieces.push(piece);
    const all = Buffer.concat(pieces);
    const lines = whole ? all : all.subarray(0, Math.max(all.lastIndexOf(LF), all.lastIndexOf(CR)) + 1);
    const text = Buffer.from(toUtf8(lines, encoding.name).text);
    if (!whole && length <= MAX_RECORD_BYTES && !hasEnoughLines(text)) continue;
    if (!whole && text.length === 0) throw new DataError(longLineMessage(source.name, 1));
    const lineEnd = text.includes(CR) && !text.includes(LF) ? '\r' : '\n';
    return { text, whole, encoding, lineEnd };
  }
}

/** Gives the length of some of the blank lines at the start of a text. A sample may hold millions. */
function blankLinesOf({ delimiter }: Syntax): (text: Buffer) => number {
  const own = [...Buffer.from(delimiter)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
  const lines = new RegExp(`^[\\0\\t\\n\\r ${own}]*[\\n\\r]`);
  return (text) => lines.exec(text.toString('latin1', 0, BLANK_STEP_BYTES))?.[0].length ?? 0;
}

/** The sample as one syntax cuts it. It must be used up before the scanner is given another text. */
export class SampleTable {
  readonly records: SampleRecord[] = [];
  /** The records reach the end of the source. */
  readonly whole: boolean;
  private readonly scanner = getScanner();
  private readonly known = new Map<SampleRecord, string[]>();

  constructor(
    readonly sample: Sample,
    from: number,
    readonly syntax: Syntax,
  ) {
    const { scanner, records } = this;
    scanner.load(sample.text);
    scanner.setSyntax(syntax);
    const blank = new Set([LF, CR, 32, 9, 34, 26, 0, ...Buffer.from(syntax.delimiter)]);
    const blankLines = blankLinesOf(syntax);
    let at = scanner.start + from;
    let afterBlank = false;
    for (
      let rows = 0, cells = 0;
      at < scanner.end && rows < MAX_RECORDS && (cells < MAX_CELLS || rows < ENOUGH_LINES);
    ) {
      const hashed = scanner.bytes[at] === HASH;
      const count = scanner.split(at, hashed ? scanner.lineEndAfter(at) : scanner.end);
      const end = count < 0 ? scanner.lineEndAfter(at) : scanner.wasm.position.value;
      const line = scanner.bytes.subarray(at, end);
      const isBlank = line.every((byte) => blank.has(byte)) || (line[0] === 96 && line[1] === 96 && line[2] === 96);
      if (!isBlank) {
        records.push({ start: at - scanner.start, end: end - scanner.start, count, hashed, afterBlank });
        // A long preamble of comments must not use up the sample.
        if (!hashed || records.length > 10 * MAX_RECORDS) rows++;
        cells += hashed ? 0 : count;
      }
      afterBlank = isBlank;
      for (at = end; scanner.bytes[at] === CR; ) at++;
      if (scanner.bytes[at] === LF) at++;
      if (isBlank) at += blankLines(scanner.bytes.subarray(at, scanner.end));
    }
    this.whole = sample.whole && at >= scanner.end;
  }

  cells(record: SampleRecord): string[] {
    let cells = this.known.get(record);
    if (!cells) {
      const { scanner } = this;
      scanner.setSyntax(this.syntax);
      const count = record.count < 0 ? 0 : scanner.split(scanner.start + record.start);
      cells = Array.from({ length: Math.min(count, MAX_COLUMNS + 1) }, (_, index) => scanner.cell(index));
      this.known.set(record, cells);
    }
    return cells;
  }

  line(record: SampleRecord): string {
    return this.sample.text.toString('utf8', record.start, record.end).replace(/^\ufeff/, '');
  }
}

/** The records that are no comments, or all if there are no others. */
export function uncommented({ records }: SampleTable): SampleRecord[] {
  const plain = records.filter((record) => !record.hashed);
  return plain.length > 0 ? plain : records;
}

/** The commonest number of cells. Titles come first, so later records count for a little more. */
export function usualWidth(table: SampleTable): number {
  const records = uncommented(table);
  const votes = new Map<number, number>();
  for (const [index, { count }] of records.entries()) {
    if (count > 0) votes.set(count, (votes.get(count) ?? 0) + (count > 1 ? 1 : 0.4) * (1 + index / records.length));
  }
  return [...votes].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 1;
}

export type CellKind = 'missing' | 'value' | 'text';

/** A value is a number, a time, a coordinate or a position. */
export function kindOf(cell: string): CellKind {
  if (!Number.isNaN(parseNumber(cell, '.'))) return 'value';
  if (isMissing(cell)) return 'missing';
  if (!/[\d０-９]/.test(cell)) return 'text';
  if (
    !Number.isNaN(parseNumber(cell, ',')) ||
    !Number.isNaN(parseTime(cell, 'dmy')) ||
    !Number.isNaN(parseTime(cell, 'mdy'))
  )
    return 'value';
  // Without a mark, W4 is more likely a name than a longitude.
  if (!/[.,°º(]|^\w{42}|^[-+]\d+[-+]/.test(cell)) return 'text';
  const isCoordinate =
    !Number.isNaN(parseCoordinate(cell, 'latitude')) || !Number.isNaN(parseCoordinate(cell, 'longitude', 'east'));
  return isCoordinate || parsePoint(cell, 'latlon', 'east') || systemOf(cell) ? 'value' : 'text';
}

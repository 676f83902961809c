// One segment's records. The scanner takes those that fit a template, and the full parser the others.
import { toUtf8 } from '../delimited/encoding.js';
import { PREVIEW_ROWS } from '../reader.js';
import { LooseBatch } from '../typed/loose-columns.js';
import type { JsonColumnBuilder } from './column-builders.js';
import { featuresOf, parseJson, RecordLayout } from './records.js';
import { type JsonLayout, type JsonScanner, LAYOUTS } from './scanner.js';
import { contentOf, type JsonSegment } from './segments.js';
import {
  CLOSE_ARRAY,
  COMMA,
  CUT_SHORT,
  LINE_FEED,
  MAX_JSON_DEPTH,
  MAX_VALUE_BYTES,
  opens,
  parseFault,
  type SyntaxFault,
  tooDeep,
  tooLong,
} from './syntax.js';
import { Templates } from './templates.js';

export interface JsonPart {
  segment: JsonSegment;
  /** The start of a record that the segment before left open. */
  prefix?: Uint8Array;
  /** Its first rows go to the full parser, so that they can be shown. */
  previews?: boolean;
}

export interface SegmentSettings {
  layout: JsonLayout;
  header?: boolean;
  /** Each wanted column's place in the scanner's rows, by the key of its path. */
  wanted: Map<string, number>;
}

const LONG_LINE = 1 << 16;

class Stop {
  constructor(readonly fault: SyntaxFault) {}
}

/** Lines and records are counted from 1 at the start of the segment, or of its prefix. */
export class SegmentParser {
  readonly layout = new RecordLayout();
  /** The rows that fitted no template, and which of the segment's rows each is. */
  readonly parsed = new LooseBatch();
  readonly parsedRows: number[] = [];
  readonly places: Int32Array[] = [];
  /** Two rows may lie on one line. */
  sharesPlaces: boolean;
  length = 0;
  /** Bytes that are not UTF-8 were met. */
  readonly repaired: boolean;
  /** The start of a last record that is still open. */
  leftover?: Uint8Array;
  /** What follows the records of a list, from its bracket on. */
  tail?: Uint8Array;
  fault?: SyntaxFault;
  /** The address up to which the text has been read. */
  private at: number;
  private readonly templates: Templates;
  private mayBeHeader: boolean;

  constructor(
    private readonly scanner: JsonScanner,
    private readonly settings: SegmentSettings,
    private readonly part: JsonPart,
    private readonly builders: readonly JsonColumnBuilder[],
  ) {
    const { segment, prefix } = part;
    const { text, repaired } = toUtf8(
      contentOf(segment, (length) => scanner.reserve(length)),
      'utf-8',
    );
    scanner.load(prefix ? Buffer.concat([prefix, text]) : text);
    scanner.wasm.begin(LAYOUTS.indexOf(settings.layout), settings.wanted.size);
    this.repaired = repaired;
    this.sharesPlaces = settings.layout === 'values';
    this.at = scanner.start;
    this.templates = new Templates(scanner, settings.wanted);
    this.mayBeHeader = segment.first;
  }

  /** The line ends that have been passed. */
  get lines(): number {
    return this.scanner.wasm.countByte(this.scanner.start, this.at, LINE_FEED);
  }

  private endBlock(): void {
    const { wasm, words, start, end } = this.scanner;
    const rows = wasm.rows.value;
    if (rows === 0) return;
    const expected = (1.1 * (this.length + rows) * (end - start)) / Math.max(this.at - start, this.length + rows);
    for (const builder of this.builders) builder.add(this.length, rows, expected);
    this.places.push(words.slice(wasm.PLACES.value >> 2, (wasm.PLACES.value >> 2) + rows));
    this.length += rows;
    wasm.rows.value = 0;
  }

  private addRow(fault: string | undefined): void {
    const { wasm } = this.scanner;
    if (wasm.rows.value === wasm.maxRows.value) this.endBlock();
    this.parsedRows.push(this.length + wasm.rows.value);
    this.parsed.endRow(0, fault);
    wasm.addEmptyRow();
  }

  /** True when it was a row like any other. */
  private addRecord(record: unknown): boolean {
    const isHeader = this.mayBeHeader && this.layout.takeHeader(record, this.settings.header);
    this.mayBeHeader = false;
    if (isHeader) return false;
    const fault = this.layout.add(this.parsed, record);
    this.addRow(fault);
    return fault === undefined;
  }

  private learn(end: number): void {
    const rows = this.length + this.scanner.wasm.rows.value;
    if (!this.part.previews || rows >= PREVIEW_ROWS) this.templates.learn(this.at, end, rows - this.parsed.length);
  }

  /** A top-level value, which may be a list of records. */
  private addValue(value: unknown, end: number): void {
    const features = featuresOf(value);
    if (features) this.layout.noteCrs(value);
    const isList = Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === 'object' && item);
    this.sharesPlaces ||= features !== undefined || isList;
    if (features || isList) for (const record of features ?? (value as unknown[])) this.addRecord(record);
    else if (this.addRecord(value) && opens(this.scanner.bytes[this.at])) this.learn(end);
  }

  private findEnd(limit: number): number {
    const end = this.scanner.wasm.findEnd(this.at, limit, MAX_JSON_DEPTH);
    if (end < 0) throw tooDeep();
    if ((end || limit) - this.at > MAX_VALUE_BYTES) throw tooLong();
    return end;
  }

  private readLine(): void {
    const { bytes, wasm, end } = this.scanner;
    const lineEnd = this.at + (bytes.subarray(this.at, end).indexOf(LINE_FEED) + 1 || end - this.at + 1) - 1;
    // Before the full parser spends memory on its brackets.
    if (lineEnd - this.at > LONG_LINE) this.findEnd(lineEnd);
    const line = bytes.toString('utf8', this.at, lineEnd).trim();
    let value: unknown;
    try {
      if (line !== '') value = parseJson(line.endsWith(',') ? line.slice(0, -1) : line);
    } catch {
      if (lineEnd === end) throw new Stop({ before: 'it ends in the middle of ', line: wasm.place.value });
      this.mayBeHeader = false;
      this.addRow('the line is not valid JSON');
    }
    if (value !== undefined) this.addValue(value, typeof value === 'object' ? this.findEnd(lineEnd) : lineEnd);
    this.at = lineEnd;
  }

  private parse(end: number): unknown {
    const text = this.scanner.bytes.toString('utf8', this.at, end);
    try {
      return parseJson(text);
    } catch (error) {
      throw new Stop(parseFault(error as Error, text, this.lines + 1));
    }
  }

  /** False when the segment ends inside it. */
  private readValue(): boolean {
    const { bytes, wasm } = this.scanner;
    if (!opens(bytes[this.at])) throw new Stop({ before: '', line: wasm.place.value, after: ' is not JSON' });
    const end = this.findEnd(this.scanner.end);
    if (end === 0) return false;
    this.addValue(this.parse(end), end);
    wasm.place.value += wasm.countByte(this.at, end, LINE_FEED);
    this.at = end;
    return true;
  }

  /** False when the list ends here, or the segment ends inside the item. */
  private readItem(): boolean {
    const { bytes, wasm } = this.scanner;
    if (bytes[this.at] === CLOSE_ARRAY) {
      this.tail = new Uint8Array(bytes.subarray(this.at, this.scanner.end));
      return false;
    }
    const end = this.findEnd(this.scanner.end);
    const next = end && wasm.skipBlanks(end);
    if (end === 0 || next === this.scanner.end) return false;
    if (end === this.at) throw new Stop({ before: 'a record is missing near ', line: this.lines + 1 });
    if (bytes[next] !== COMMA && bytes[next] !== CLOSE_ARRAY)
      throw new Stop({ before: 'a comma is missing after the record that starts on ', line: this.lines + 1 });
    if (this.addRecord(this.parse(end))) this.learn(end);
    wasm.place.value++;
    this.at = bytes[next] === COMMA ? next + 1 : next;
    return true;
  }

  private readAll(): void {
    const { wasm, end } = this.scanner;
    const { layout } = this.settings;
    for (let goesOn = true; goesOn; ) {
      this.at = wasm.matchRecords(this.at, end);
      if (this.at >= end) break;
      if (wasm.rows.value === wasm.maxRows.value) this.endBlock();
      else if (layout === 'lines') this.readLine();
      else goesOn = layout === 'list' ? this.readItem() : this.readValue();
    }
    this.endBlock();
    if (this.tail) return;
    if (this.part.segment.last && (layout === 'list' || this.at < end)) throw new Stop({ before: CUT_SHORT });
    if (this.at < end) this.leftover = new Uint8Array(this.scanner.bytes.subarray(this.at, end));
  }

  /** Throws JsonLimit. A fault of syntax is kept in `fault`. */
  read(): void {
    try {
      this.readAll();
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
      this.fault = error.fault;
    }
  }
}

// Cuts JSON text into pieces that `JSON.parse` can take, so that a file of any size streams.
import { Damage } from '../../table/open/damage.js';

export const MAX_JSON_DEPTH = 100;
export const MAX_VALUE_BYTES = 128 * 2 ** 20;
/** A first value that is still open after this many bytes is a document whose records are streamed. */
const PROBE_BYTES = 1 << 20;

export type Piece =
  /** Whole lines, a value to each. `cut` when the input ends with no line break. */
  | { kind: 'lines'; text: string; cut: boolean }
  /** One top-level value. `alone` when it is the whole input. */
  | { kind: 'value'; text: string; line: number; alone: boolean }
  /** Some records of a large document, as an array. */
  | { kind: 'records'; text: string }
  /** That document, with no records left in it. */
  | { kind: 'envelope'; text: string };

/** The input is past a limit. The message completes "The file ...". */
export class JsonLimit extends Error {}

export const tooDeep = (): JsonLimit => new JsonLimit(`nests values over ${MAX_JSON_DEPTH} deep, which is the limit`);

const LINE_FEED = 0x0a;
const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
/** A square bracket differs from its curly twin only in the bit 0x20. */
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
/** RFC 8142 puts it before each feature. */
const RECORD_SEPARATOR = 0x1e;

/** What may lie between top-level values. */
const isBlank = (byte: number): boolean =>
  byte === COMMA || byte === 0x20 || byte === LINE_FEED || byte === 0x0d || byte === 0x09 || byte === RECORD_SEPARATOR;

/** For a long line, before `JSON.parse` spends memory on its brackets. */
export function checkNesting(line: string): void {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < line.length; at++) {
    const code = line.charCodeAt(at);
    if (code === QUOTE) inString = !inString;
    else if (inString) at += Number(code === BACKSLASH);
    else if ((code | 0x20) === CLOSE_OBJECT) depth--;
    else if ((code | 0x20) === OPEN_OBJECT && ++depth > MAX_JSON_DEPTH) throw tooDeep();
  }
}

export class JsonSplitter {
  /** The bytes not yet given out lie from `start` to `end`; those before `at` have been scanned. */
  private bytes = Buffer.allocUnsafe(2 * PROBE_BYTES);
  private start = 0;
  private at = 0;
  private end = 0;
  private inString = false;
  private depth = 0;
  private readonly openedAt = new Int32Array(MAX_JSON_DEPTH + 1);
  private line = 1;
  private mode: 'first' | 'second' | 'lines' | 'values' | 'records' | 'tail' = 'first';
  /** The first value, until it is known whether another follows. */
  private first = { text: '', line: 1 };
  private prefix = '';
  private recordDepth = 0;
  private lastComma = -1;

  *push(chunk: Uint8Array): Generator<Piece> {
    for (let from = 0; from < chunk.length; from += PROBE_BYTES) {
      this.append(chunk.subarray(from, from + PROBE_BYTES));
      yield* this.advance();
      if (this.end - this.start > MAX_VALUE_BYTES) {
        throw new JsonLimit(`holds one value of over ${MAX_VALUE_BYTES / 2 ** 20} MiB, which is the limit`);
      }
    }
  }

  *finish(): Generator<Piece> {
    if (this.mode === 'lines') yield { kind: 'lines', text: this.take(this.end), cut: true };
    else if (this.mode === 'second') yield { kind: 'value', ...this.first, alone: true };
    else if (this.mode === 'tail') yield { kind: 'envelope', text: this.prefix + this.take(this.end) };
    else if (this.depth > 0) throw new Damage('it ends in the middle of a value');
  }

  private append(chunk: Uint8Array): void {
    if (this.end + chunk.length > this.bytes.length) {
      const { start, bytes } = this;
      const needed = this.end - start + chunk.length;
      if (2 * needed > bytes.length) this.bytes = Buffer.allocUnsafe(2 * needed);
      bytes.copy(this.bytes, 0, start, this.end);
      for (let depth = 0; depth < this.depth; depth++) this.openedAt[depth] -= start;
      this.at -= start;
      this.end -= start;
      this.start = 0;
    }
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  private take(end: number): string {
    const text = this.bytes.toString('utf8', this.start, end);
    this.start = end;
    return text;
  }

  /** Scans until a bracket closes down to `depth`, or to the end of what has come. */
  private scanTo(depth: number): boolean {
    const { bytes, end, openedAt, recordDepth } = this;
    let { at, inString, depth: level } = this;
    let closed = false;
    while (at < end && !closed) {
      if (inString) {
        while (at < end && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
        if (at >= end) break;
        inString = false;
        at++;
        continue;
      }
      const byte = bytes[at++];
      if (byte === QUOTE) inString = true;
      else if (byte === COMMA && level === recordDepth) this.lastComma = at - 1;
      else if (byte === LINE_FEED) this.line++;
      else if ((byte | 0x20) === OPEN_OBJECT) {
        if (level === MAX_JSON_DEPTH) throw tooDeep();
        openedAt[level++] = at - 1;
      } else if ((byte | 0x20) === CLOSE_OBJECT) closed = --level === depth;
    }
    this.at = at;
    this.inString = inString;
    this.depth = level;
    return closed;
  }

  /** False when only blanks are left. */
  private findValue(): boolean {
    for (; this.at < this.end && isBlank(this.bytes[this.at]); this.at++) {
      if (this.bytes[this.at] === LINE_FEED) this.line++;
    }
    if (this.mode === 'values') this.start = this.at;
    if (this.at === this.end) return false;
    if ((this.bytes[this.at] | 0x20) !== OPEN_OBJECT) throw new Damage(`line ${this.line} is not JSON`);
    return true;
  }

  /** Turns to streaming if the outermost open array holds objects or arrays. */
  private findRecords(): boolean {
    const { bytes } = this;
    const level = this.openedAt.subarray(0, this.depth).findIndex((at) => bytes[at] === OPEN_ARRAY);
    if (level === -1) return false;
    const inside = this.openedAt[level] + 1;
    const first = bytes.subarray(inside, this.end).find((byte) => !isBlank(byte)) ?? 0;
    if ((first | 0x20) !== OPEN_OBJECT) return false;
    this.prefix = this.take(inside);
    this.at = inside;
    this.inString = false;
    this.depth = this.recordDepth = level + 1;
    this.mode = 'records';
    return true;
  }

  private *advance(): Generator<Piece> {
    if (this.mode === 'first') {
      if (this.depth === 0) {
        if (!this.findValue()) return;
        this.start = this.at;
        this.first.line = this.line;
      }
      if (this.scanTo(0)) {
        this.first.text = this.take(this.at);
        this.mode = 'second';
      } else if (this.end - this.start < PROBE_BYTES || !this.findRecords()) return;
    }
    if (this.mode === 'second') yield* this.chooseLayout();
    if (this.mode === 'lines') {
      const last = this.bytes.subarray(this.at, this.end).lastIndexOf(LINE_FEED);
      if (last !== -1) yield { kind: 'lines', text: this.take(this.at + last + 1), cut: false };
      this.at = this.end;
    }
    while (this.mode === 'values' && (this.depth > 0 || this.findValue())) {
      if (this.depth === 0) this.first.line = this.line;
      if (!this.scanTo(0)) return;
      yield { kind: 'value', text: this.take(this.at), line: this.first.line, alone: false };
    }
    if (this.mode === 'records') yield* this.cutRecords();
  }

  /** After the first value: nothing more, a value to a line, or values laid out in any way. */
  private *chooseLayout(): Generator<Piece> {
    const next = this.bytes.subarray(this.start, this.end).findIndex((byte) => !isBlank(byte));
    if (next === -1) return;
    const { text, line } = this.first;
    const endsLine = this.bytes.subarray(this.start, this.start + next).includes(LINE_FEED);
    this.mode = endsLine && this.line === line ? 'lines' : 'values';
    if (this.mode === 'values') yield { kind: 'value', text, line, alone: false };
    else {
      const rest = this.take(this.bytes.indexOf(LINE_FEED, this.start) + 1);
      this.at = this.start;
      yield { kind: 'lines', text: '\n'.repeat(line - 1) + text + rest, cut: false };
    }
  }

  private *cutRecords(): Generator<Piece> {
    this.lastComma = -1;
    const closed = this.scanTo(this.recordDepth - 1);
    if (!closed && this.lastComma === -1) return;
    const text = this.take(closed ? this.at - 1 : this.lastComma);
    if (!closed && text.trim() === '') throw new Damage(`a record is missing near line ${this.line}`);
    if (closed) this.mode = 'tail';
    else this.start++;
    yield { kind: 'records', text: `[${text}]` };
  }
}

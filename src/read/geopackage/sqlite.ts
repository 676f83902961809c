// The rows of a SQLite table, read straight from its B-tree: https://www.sqlite.org/fileformat.html
import type { FileBytes } from '../../files/file-bytes.js';
import { check } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';
import { BATCH_BYTES, BATCH_FEATURES, BytesBuilder } from '../features/arrays.js';

const HEADER_BYTES = 100;
const [INTERIOR, LEAF] = [5, 13];
const MAX_TREE_DEPTH = 40;
/** Pages are fetched this many bytes at a time. */
const BLOCK_BYTES = 1 << 18;

/** A record gives each value a serial type: null, integers of 1 to 8 bytes, a float, 0, 1, and then blobs and text. */
export const SERIAL = { absent: -1, null: 0, int64: 6, float: 7, zero: 8, one: 9, firstBlob: 12 };
const SERIAL_BYTES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];

const bytesOfSerial = (serial: number): number =>
  serial < SERIAL.firstBlob ? SERIAL_BYTES[serial] : Math.floor((serial - SERIAL.firstBlob) / 2);

export type SqlValue = number | bigint | string | Buffer | null;

/** The numbers of consecutive leaf pages of a table. */
export type Leaves = number[];

/** Where a page's own header starts. */
const headerOf = (page: number): number => (page === 1 ? HEADER_BYTES : 0);

/** Where a cell of a leaf page starts. */
const cellAt = (page: Uint8Array, header: number, cell: number): number =>
  256 * page[header + 8 + 2 * cell] + page[header + 9 + 2 * cell];

/** Reads the variable-length integers of the format. */
class Cursor {
  at = 0;

  constructor(public bytes: Uint8Array) {}

  varint(): number {
    let value = 0;
    for (let count = 0; count < 8; count++) {
      const byte = this.bytes[this.at++];
      value = value * 128 + (byte & 127);
      if (!(byte > 127)) return value;
    }
    return value * 256 + this.bytes[this.at++];
  }

  /** Nine bytes may hold a negative number. */
  rowId(): number {
    const { bytes, at } = this;
    const value = this.varint();
    if (this.at - at < 9) return value;
    const high = bytes.subarray(at, at + 8).reduce((sum, byte) => (sum << 7n) | BigInt(byte & 127), 0n);
    return Number(BigInt.asIntN(64, (high << 8n) | BigInt(bytes[at + 8])));
  }
}

/** Some consecutive rows. `seek` finds a cell, and the other members then tell of it. */
export class SqlRows {
  serial = 0;
  start = 0;
  end = 0;
  readonly view: DataView;
  private readonly cursor: Cursor;

  constructor(
    readonly bytes: Buffer,
    private readonly starts: number[],
    private readonly ends: number[],
    readonly ids: number[],
    private readonly encoding: string,
  ) {
    this.view = dataView(bytes);
    this.cursor = new Cursor(bytes);
  }

  /** A row that is older than a column has no cell for it. */
  seek(row: number, column: number): void {
    const { cursor } = this;
    cursor.at = this.starts[row];
    const body = this.starts[row] + cursor.varint();
    this.end = body;
    for (let index = 0; index <= column; index++) {
      this.serial = cursor.at < body ? cursor.varint() : SERIAL.absent;
      if (this.serial === SERIAL.absent) break;
      this.start = this.end;
      this.end += bytesOfSerial(this.serial);
    }
    check(this.end <= this.ends[row], 'a value is longer than its row');
  }

  get isUtf8(): boolean {
    return this.encoding === 'utf-8';
  }

  value(): SqlValue {
    const { bytes, serial, start, end } = this;
    if (serial >= SERIAL.firstBlob) {
      if (serial % 2 === 0) return bytes.subarray(start, end);
      return this.isUtf8
        ? bytes.toString('utf8', start, end)
        : new TextDecoder(this.encoding).decode(bytes.subarray(start, end));
    }
    if (serial === SERIAL.float) return this.view.getFloat64(start);
    if (serial === SERIAL.int64) return this.view.getBigInt64(start);
    if (serial === SERIAL.zero || serial === SERIAL.one) return serial - SERIAL.zero;
    return serial > SERIAL.null && serial < SERIAL.int64 ? bytes.readIntBE(start, end - start) : null;
  }
}

export class SqliteFile {
  private readonly pageBytes: number;
  private readonly usable: number;
  private readonly pages: number;
  private readonly encoding: string;
  private block = { start: -1, bytes: new Uint8Array(0) as Uint8Array };

  constructor(private readonly file: FileBytes) {
    check(file.size >= 512, 'its first page is missing');
    const head = Buffer.from(file.view(0, HEADER_BYTES));
    this.pageBytes = head.readUInt16BE(16) === 1 ? 65536 : head.readUInt16BE(16);
    check(this.pageBytes >= 512 && (this.pageBytes & (this.pageBytes - 1)) === 0, 'its page size is impossible');
    this.usable = this.pageBytes - head[20];
    this.pages = Math.floor(file.size / this.pageBytes);
    const isCounted = head.readUInt32BE(24) === head.readUInt32BE(92);
    check(!isCounted || head.readUInt32BE(28) <= this.pages, 'it has fewer pages than its header says');
    this.encoding = ['utf-8', 'utf-8', 'utf-16le', 'utf-16be'][head.readUInt32BE(56)];
    check(this.encoding, 'its text encoding is unknown');
  }

  private page(number: number): Buffer {
    check(number >= 1 && number <= this.pages, 'a page lies outside the file');
    const offset = (number - 1) * this.pageBytes;
    const start = offset - (offset % BLOCK_BYTES);
    if (start !== this.block.start) {
      this.block = { start, bytes: this.file.view(start, Math.min(BLOCK_BYTES, this.file.size - start)) };
    }
    return Buffer.from(this.block.bytes.buffer, this.block.bytes.byteOffset + offset - start, this.usable);
  }

  /** The number and the bytes of each leaf page of a table. */
  private *leaves(number: number, depth: number, seen: Set<number>): Generator<[number: number, page: Buffer]> {
    const page = this.page(number);
    const header = headerOf(number);
    check(depth === 0 || page.readUInt16BE(header + 3) > 0, 'a page of a table is empty');
    if (page[header] === LEAF) return yield [number, page];
    check(page[header] === INTERIOR && depth < MAX_TREE_DEPTH && !seen.has(number), 'a page is not part of its table');
    seen.add(number);
    for (let cell = 0, count = page.readUInt16BE(header + 3); cell <= count; cell++) {
      const at = cell < count ? page.readUInt16BE(header + 12 + 2 * cell) : header + 8;
      yield* this.leaves(page.readUInt32BE(at), depth + 1, seen);
    }
  }

  /** A record too long for its page goes on in a chain of others. Returns where its copy starts. */
  private joinRecord(into: BytesBuilder, page: Buffer, start: number, size: number): number {
    const { usable } = this;
    const least = Math.floor(((usable - 12) * 32) / 255) - 23;
    const filling = least + ((size - least) % (usable - 4));
    const local = filling <= usable - 35 ? filling : least;
    check(start + local <= page.length && size <= this.file.size, 'a row is longer than its page');
    const copy = into.reserve(0);
    into.copy(dataView(page), start, start + local);
    for (let left = size - local, next = page.readUInt32BE(start + local); left > 0; left -= usable - 4) {
      const overflow = this.page(next);
      into.copy(dataView(overflow), 4, 4 + Math.min(left, usable - 4));
      next = overflow.readUInt32BE(0);
    }
    return copy;
  }

  /** The table whose tree starts at the page `root`, in the order of its ids. A run ends once it has `most` rows. */
  *leafRuns(root: number, most = BATCH_FEATURES): Generator<Leaves> {
    let run: Leaves = [];
    let [rows, bytes, last] = [0, 0, Number.NEGATIVE_INFINITY];
    for (const [number, page] of this.leaves(root, 0, new Set())) {
      const [cursor, header] = [new Cursor(page), headerOf(number)];
      const count = page.readUInt16BE(header + 3);
      for (let cell = 0; cell < count; cell++) {
        cursor.at = cellAt(page, header, cell);
        bytes += cursor.varint();
        const id = cursor.rowId();
        // Past 2^53, neighbouring ids round to one number.
        check(id > last || (id === last && !Number.isSafeInteger(id)), 'the rows of a table are out of order');
        last = id;
      }
      check(bytes <= this.file.size, 'a row is longer than the file');
      run.push(number);
      rows += count;
      if (rows < most && bytes < BATCH_BYTES) continue;
      yield run;
      [run, rows, bytes] = [[], 0, 0];
    }
    if (rows > 0) yield run;
  }

  rowsIn(pages: Leaves): SqlRows {
    const { usable } = this;
    const records = new BytesBuilder(0, pages.length * usable);
    const [starts, ends, ids]: number[][] = [[], [], []];
    for (const number of pages) {
      const [page, header, base] = [this.page(number), headerOf(number), records.reserve(0)];
      records.copy(dataView(page), 0, usable);
      const cursor = new Cursor(page);
      for (let cell = 0, count = page.readUInt16BE(header + 3); cell < count; cell++) {
        cursor.at = cellAt(page, header, cell);
        const size = cursor.varint();
        ids.push(cursor.rowId());
        const isWhole = size <= usable - 35;
        check(!isWhole || cursor.at + size <= usable, 'a row is longer than its page');
        const start = isWhole ? base + cursor.at : this.joinRecord(records, page, cursor.at, size);
        starts.push(start);
        ends.push(start + size);
      }
    }
    return new SqlRows(records.bytes, starts, ends, ids, this.encoding);
  }
}

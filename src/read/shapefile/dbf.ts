// The attributes of a shapefile: a dBase table, whose cells are text of fixed width.
import { isAscii } from 'node:buffer';
import type { FileBytes } from '../../files/file-bytes.js';
import { check } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';
import type { PlainArray } from '../../table/open/plain.js';
import { detectEncoding, type Encoding, toUtf8 } from '../delimited/encoding.js';
import { ATTRIBUTE, type AttributeType, BytesBuilder, ValuesBuilder } from '../features/arrays.js';

interface DbfField {
  name: Uint8Array;
  type: AttributeType;
  offset: number;
  width: number;
}

const DESCRIPTOR_BYTES = 32;
const [SPACE, DELETED, END_OF_FIELDS] = [0x20, 0x2a, 0x0d];
const SAMPLE_BYTES = 1 << 20;

/** The code pages that the header's language byte names. Writers give 0x57 to text of any encoding, so it is left out. */
const CODE_PAGES: Record<string, number[]> = {
  cp437: [0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b],
  cp850: [0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37],
  cp852: [0x1f, 0x22, 0x23, 0x40, 0x64, 0x87],
  cp857: [0x6b, 0x88],
  cp860: [0x24],
  cp861: [0x67],
  cp863: [0x1c, 0x6c],
  cp865: [0x08, 0x17, 0x66],
  cp866: [0x26, 0x65],
  cp874: [0x50, 0x7c],
  cp932: [0x13, 0x7b],
  cp936: [0x4d, 0x7a],
  cp949: [0x4e, 0x79],
  cp950: [0x4f, 0x78],
  cp1250: [0xc8],
  cp1251: [0xc9],
  cp1252: [0x03, 0x58, 0x59],
  cp1253: [0xcb],
  cp1254: [0xca],
  cp1255: [0x7d],
  cp1256: [0x7e],
  cp1257: [0xcc],
};

/** A .cpg file holds a name, or a number such as `1252`, `ANSI 1251` or `88592`. */
export function codePageName(cpg: string): string {
  const name = cpg.trim().replace(/^(ANSI|OEM)\s+(?=\d)/i, '');
  if (name === '65001') return 'utf-8';
  return name.replace(/^8859-?(\d+)$/, 'iso-8859-$1').replace(/^\d+$/, 'cp$&');
}

function typeOf(letter: string, width: number, decimals: number): AttributeType {
  if (letter === 'N' && decimals === 0 && width <= 18) return width <= 9 ? 'int32' : 'int64';
  if (letter === 'N' || letter === 'F') return 'number';
  return letter === 'D' && width === 8 ? 'date' : letter === 'L' ? 'boolean' : 'text';
}

function isAsciiAt(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] > 0x7f) return false;
  return true;
}

/** NaN unless the cell is digits alone, few enough for a double. */
function integerAt(bytes: Uint8Array, start: number, end: number): number {
  const sign = bytes[start] === 0x2d ? -1 : 1;
  let value = 0;
  for (let at = sign < 0 ? start + 1 : start; at < end; at++) {
    const digit = bytes[at] - 0x30;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = 10 * value + digit;
  }
  return end - start > 15 || (sign < 0 && end - start === 1) ? Number.NaN : sign * value;
}

/** A cell of stars, or of zeros for a date, is how writers say "no value". */
function setValue(
  cells: ValuesBuilder,
  row: number,
  type: AttributeType,
  bytes: Buffer,
  start: number,
  end: number,
): void {
  const whole = type === 'boolean' ? Number.NaN : integerAt(bytes, start, end);
  if (type === 'date') {
    const [month, day] = [Math.floor(whole / 100) % 100, whole % 100];
    if (month >= 1 && month <= 12 && day >= 1)
      cells.values[row] = new Date(0).setUTCFullYear(whole / 1e4, month - 1, day);
  } else if (!Number.isNaN(whole)) cells.values[row] = whole;
  else if (bytes[start] !== DELETED) {
    const text = bytes.toString('latin1', start, end);
    if (type === 'boolean') cells.values[row] = /^[ty]/i.test(text) ? 1 : /^[fn]/i.test(text) ? 0 : Number.NaN;
    else if (type === 'int64' && /^-?\d+$/.test(text)) cells.setLong(row, BigInt(text));
    else cells.values[row] = Number(text.replace(',', '.'));
  }
}

export class DbfTable {
  readonly count: number;
  readonly recordBytes: number;
  readonly fields: DbfField[] = [];
  private readonly start: number;
  private readonly language: number;

  constructor(private readonly file: FileBytes) {
    check(file.size > DESCRIPTOR_BYTES, 'its .dbf file has no header');
    const head = Buffer.from(file.view(0, Math.min(file.size, 1 << 16)));
    [this.count, this.start, this.recordBytes] = [head.readUInt32LE(4), head.readUInt16LE(8), head.readUInt16LE(10)];
    this.language = head[29];
    check(this.recordBytes > 0, 'its .dbf file has no header');
    check(this.start + this.count * this.recordBytes <= file.size, 'its .dbf file ends before its last record');
    let offset = 1;
    for (
      let at = DESCRIPTOR_BYTES;
      at + DESCRIPTOR_BYTES <= this.start && head[at] !== END_OF_FIELDS;
      at += DESCRIPTOR_BYTES
    ) {
      const [name, width] = [head.subarray(at, at + 11), head[at + 16]];
      const type = typeOf(String.fromCharCode(head[at + 11]), width, head[at + 17]);
      this.fields.push({ name: name.includes(0) ? name.subarray(0, name.indexOf(0)) : name, type, offset, width });
      offset += width;
    }
    check(offset <= this.recordBytes, 'the columns of its .dbf file are wider than its records');
  }

  records(first: number, count: number): Buffer {
    const bytes = this.file.view(this.start + first * this.recordBytes, count * this.recordBytes);
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  isDeleted(records: Buffer, index: number): boolean {
    return records[index * this.recordBytes] === DELETED;
  }

  /** What the header says, or else what the first records look like. */
  guessEncoding(name: string): Encoding {
    const records = this.records(0, Math.min(this.count, Math.ceil(SAMPLE_BYTES / this.recordBytes)));
    const sample = Buffer.concat([...this.fields.map((field) => field.name), records, Buffer.of(SPACE)]);
    const declared = Object.keys(CODE_PAGES).find((page) => CODE_PAGES[page].includes(this.language));
    if (isAscii(sample)) return { name: declared ?? 'utf-8' };
    const found = detectEncoding(
      sample.map((byte) => Math.max(byte, SPACE)),
      undefined,
      name,
    );
    return declared && found.name !== 'utf-8' ? { name: declared } : found;
  }

  /** `rows` are the records to take, by index. */
  column(field: number, records: Buffer, rows: ArrayLike<number>, encoding: string): PlainArray {
    const { type, offset, width } = this.fields[field];
    const cells = type === 'text' ? new BytesBuilder(rows.length) : new ValuesBuilder(rows.length);
    const view = dataView(records);
    const isPlain = type !== 'text' || isAscii(records);
    // Parsing pieces of one string is quicker than making a string of each cell.
    const digits = type === 'number' ? records.toString('latin1') : '';
    for (let row = 0; row < rows.length; row++) {
      let start = rows[row] * this.recordBytes + offset;
      let end = start + width;
      while (start < end && records[start] === SPACE) start++;
      while (start < end && (records[end - 1] === SPACE || records[end - 1] === 0)) end--;
      if (start === end) continue;
      if (cells instanceof ValuesBuilder) {
        if (type === 'number') cells.values[row] = Number(digits.slice(start, end));
        if (Number.isNaN(cells.values[row])) setValue(cells, row, type, records, start, end);
      } else {
        const text =
          isPlain || isAsciiAt(records, start, end) ? undefined : toUtf8(records.subarray(start, end), encoding).text;
        if (text) cells.copy(dataView(text), 0, text.length);
        else cells.copy(view, start, end);
        cells.end(row);
      }
    }
    return cells.finish(ATTRIBUTE[type]);
  }
}

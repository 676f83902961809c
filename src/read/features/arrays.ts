// Building the columns of a layer, one feature at a time.
import { extension } from '../../table/geometry.js';
import { bytesOf, type PlainArray, packBits, packValidity, TooManyBytes } from '../../table/open/plain.js';
import { FLOAT64, Kind, type Shape, type ShapeField } from '../../table/open/shape.js';
import { portableCrs } from '../crs/declared.js';

/** The types that attributes are given. */
export const ATTRIBUTE = {
  number: FLOAT64,
  int32: { typeId: Kind.Int, bitWidth: 32, isSigned: true },
  int64: { typeId: Kind.Int, bitWidth: 64, isSigned: true },
  boolean: { typeId: Kind.Bool },
  date: { typeId: Kind.Date, unit: 0 },
  time: { typeId: Kind.Timestamp, unit: 1, timezone: 'UTC' },
  text: { typeId: Kind.Utf8 },
  binary: { typeId: Kind.Binary },
} satisfies Record<string, Shape>;

export type AttributeType = keyof typeof ATTRIBUTE;

/** A batch ends at this many features or bytes. */
export const BATCH_FEATURES = 1 << 15;
export const BATCH_BYTES = 1 << 24;

const MAX_BYTES = 2 ** 31 - 1;
const DAY_MS = 86_400_000;

/** `geometry`, unless an attribute has that name. */
export function geometryName(attributes: readonly string[]): string {
  let name = 'geometry';
  while (attributes.some((other) => other.toLowerCase() === name)) name += '_';
  return name;
}

export const geometryField = (name: string, crs: string | undefined): ShapeField => ({
  name,
  type: ATTRIBUTE.binary,
  metadata: extension('geoarrow.wkb', JSON.stringify({ crs: portableCrs(crs) })),
});

/** Text or binary cells. A row that is never ended is null. */
export class BytesBuilder {
  bytes: Buffer;
  view: DataView;
  private size = 0;
  private readonly ends: Int32Array;
  private readonly valid: Uint8Array;

  constructor(
    private readonly length: number,
    expectedBytes = 16 * length,
  ) {
    this.bytes = Buffer.allocUnsafeSlow(Math.max(64, expectedBytes));
    this.view = new DataView(this.bytes.buffer);
    this.ends = new Int32Array(length + 1);
    this.valid = new Uint8Array(length);
  }

  /** Makes space, and returns where it starts. `bytes` and `view` may be new afterwards. */
  reserve(count: number): number {
    const start = this.size;
    this.size += count;
    if (this.size > this.bytes.length) {
      if (this.size > MAX_BYTES) throw new TooManyBytes();
      const grown = Buffer.allocUnsafeSlow(Math.min(MAX_BYTES, 2 * this.size));
      this.bytes.copy(grown, 0, 0, start);
      this.bytes = grown;
      this.view = new DataView(grown.buffer);
    }
    return start;
  }

  /** Most cells are short, and a loop copies those sooner than a call could start. */
  copy(from: DataView, start: number, end: number): void {
    let at = this.reserve(end - start);
    const { view } = this;
    if (end - start > 256) {
      this.bytes.set(new Uint8Array(from.buffer, from.byteOffset, from.byteLength).subarray(start, end), at);
      return;
    }
    for (; start + 4 <= end; start += 4, at += 4) view.setInt32(at, from.getInt32(start, true), true);
    while (start < end) view.setUint8(at++, from.getUint8(start++));
  }

  text(text: string): void {
    const at = this.reserve(Buffer.byteLength(text));
    this.bytes.write(text, at);
  }

  count(value: number): void {
    const at = this.reserve(4);
    this.view.setUint32(at, value, true);
  }

  double(value: number): void {
    const at = this.reserve(8);
    this.view.setFloat64(at, value, true);
  }

  /** Starts a geometry in little-endian WKB. */
  geometry(type: number): void {
    const at = this.reserve(5);
    this.bytes[at] = 1;
    this.view.setUint32(at + 1, type, true);
  }

  end(row: number): void {
    this.ends[row + 1] = this.size;
    this.valid[row] = 1;
  }

  finish(shape: Shape): PlainArray {
    const { length, ends, valid } = this;
    for (let row = 0; row < length; row++) if (!valid[row]) ends[row + 1] = ends[row];
    const validity = valid.includes(0) ? packBits(length, (row) => valid[row]) : undefined;
    return { shape, length, validity, offsets: ends, bytes: this.bytes.subarray(0, this.size), children: [] };
  }
}

/** Cells of any type but text and binary. A row that is never set is null. */
export class ValuesBuilder {
  /** Times and dates in milliseconds. */
  readonly values: Float64Array;
  /** Integers that a double would round, by row. */
  private readonly long = new Map<number, bigint>();

  constructor(length: number) {
    this.values = new Float64Array(length).fill(Number.NaN);
  }

  setLong(row: number, value: bigint): void {
    this.values[row] = Number(value);
    this.long.set(row, value);
  }

  private stored(shape: Shape): Uint8Array {
    const { values } = this;
    const { length } = values;
    if (shape.typeId === Kind.Float) return bytesOf(values);
    if (shape.typeId === Kind.Bool) return packBits(length, (row) => values[row]);
    if (shape.typeId === Kind.Date) return bytesOf(new Int32Array(values.map((time) => Math.floor(time / DAY_MS))));
    if (shape.bitWidth === 32) return bytesOf(new Int32Array(values));
    const halves = new Int32Array(2 * length);
    for (let row = 0; row < length; row++) {
      halves[2 * row] = values[row];
      halves[2 * row + 1] = Math.floor(values[row] / 2 ** 32);
    }
    const longs = new BigInt64Array(halves.buffer);
    for (const [row, value] of this.long) longs[row] = value;
    return bytesOf(halves);
  }

  finish(shape: Shape): PlainArray {
    const { values } = this;
    const validity = packValidity(values.length, (row) => !Number.isNaN(values[row]));
    return { shape, length: values.length, validity, bytes: this.stored(shape), children: [] };
  }
}

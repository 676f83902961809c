// Rows of a stored array, checked and put in Arrow's plainest layout. Values of fixed width stay views of the file.
import { check, Damage } from './damage.js';
import { byteWidth, Kind, plainShape, type Shape } from './shape.js';
import { MAX_VIEW_BYTES, type StoredArray, type StoredBuffer } from './stored.js';

/** Every bitmap and offset starts at the first row, and every offset is in range. */
export interface PlainArray {
  shape: Shape;
  length: number;
  /** Absent when no row is null. */
  validity?: Uint8Array;
  /** Values aligned for their width, a Bool's bitmap, or the bytes that `offsets` index. */
  bytes: Uint8Array;
  offsets?: Int32Array;
  children: PlainArray[];
}

/** The plain array behind each of apache-arrow's objects that was made from one. Only that can go to another thread. */
export const PLAIN_FORMS = new WeakMap<object, PlainArray>();

/** The rows asked for hold more than 32-bit offsets can index. */
export class TooManyBytes extends Error {}

const NO_BYTES = new Uint8Array(0);
const VIEW_BYTES = 16;
const MAX_INLINE_BYTES = 12;

export const bitAt = (bits: Uint8Array, index: number): number => (bits[index >>> 3] >> (index & 7)) & 1;

export const isValid = (array: { validity?: Uint8Array }, row: number): boolean =>
  !array.validity || bitAt(array.validity, row) === 1;

export function packBits(length: number, isSet: (index: number) => unknown): Uint8Array {
  const bits = new Uint8Array(Math.ceil(length / 8));
  for (let index = 0; index < length; index++) if (isSet(index)) bits[index >>> 3] |= 1 << (index & 7);
  return bits;
}

/** Undefined when every row is valid. */
export function packValidity(length: number, isSet: (index: number) => unknown): Uint8Array | undefined {
  for (let index = 0; index < length; index++) if (!isSet(index)) return packBits(length, isSet);
  return undefined;
}

type TypedArrayClass<Values> = {
  new (buffer: ArrayBuffer, offset: number, length: number): Values;
  BYTES_PER_ELEMENT: number;
};

export function viewAs<Values>(Class: TypedArrayClass<Values>, bytes: Uint8Array): Values {
  return new Class(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / Class.BYTES_PER_ELEMENT);
}

export const bytesOf = (values: ArrayBufferView): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

function readItems(buffer: StoredBuffer, start: number, count: number, width: number): Uint8Array {
  if (count * width > MAX_VIEW_BYTES) throw new TooManyBytes();
  const bytes = count === 0 ? NO_BYTES : buffer(start * width, count * width);
  return bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
}

function readBits(buffer: StoredBuffer, start: number, count: number): Uint8Array {
  if (count === 0) return NO_BYTES;
  const shift = start % 8;
  const bits = buffer((start - shift) / 8, Math.ceil((shift + count) / 8));
  return shift === 0 ? bits : packBits(count, (index) => bitAt(bits, shift + index));
}

/** The values of an Int, or the ticks of any other type that is one signed integer. Past 2^53 they round. */
export function integersOf({ shape, bytes }: PlainArray): ArrayLike<number> {
  const signed = shape.isSigned !== false;
  const width = byteWidth(shape);
  if (width === 1) return signed ? viewAs(Int8Array, bytes) : bytes;
  if (width === 2) return signed ? viewAs(Int16Array, bytes) : viewAs(Uint16Array, bytes);
  const halves = signed ? viewAs(Int32Array, bytes) : viewAs(Uint32Array, bytes);
  if (width === 4) return halves;
  const values = new Float64Array(halves.length / 2);
  for (let row = 0; row < values.length; row++) values[row] = halves[2 * row + 1] * 2 ** 32 + (halves[2 * row] >>> 0);
  return values;
}

/** Offsets from 0, and the stored offset of the first row. */
function readOffsets(buffer: StoredBuffer, start: number, count: number, large: boolean): [Int32Array, number] {
  if (count === 0) return [new Int32Array(1), 0];
  const shape = { typeId: Kind.Int, bitWidth: large ? 64 : 32 };
  const bytes = readItems(buffer, start, count + 1, byteWidth(shape));
  const stored = integersOf({ shape, length: count + 1, bytes, children: [] });
  const first = stored[0];
  let ordered = first >= 0;
  for (let row = 0; row < count; row++) if (stored[row] > stored[row + 1]) ordered = false;
  check(ordered, 'the offsets of a column are out of order');
  if (stored[count] - first > MAX_VIEW_BYTES) throw new TooManyBytes();
  if (first === 0 && stored instanceof Int32Array) return [stored, 0];
  const offsets = new Int32Array(count + 1);
  for (let row = 0; row <= count; row++) offsets[row] = stored[row] - first;
  return [offsets, first];
}

export function offsetsOfSizes(count: number, sizeOf: (row: number) => number): Int32Array {
  const offsets = new Int32Array(count + 1);
  let total = 0;
  for (let row = 0; row < count; row++) {
    total += sizeOf(row);
    offsets[row + 1] = total;
  }
  if (total > MAX_VIEW_BYTES) throw new TooManyBytes();
  return offsets;
}

export function copyBytes(from: Uint8Array, start: number, size: number, to: Uint8Array, at: number): void {
  if (size > 64) to.set(from.subarray(start, start + size), at);
  else for (let index = 0; index < size; index++) to[at + index] = from[start + index];
}

/** A view is a length and then the bytes themselves, or a prefix, a buffer's number and an offset into it. */
function readViews(array: StoredArray, start: number, into: PlainArray): PlainArray {
  const [viewBuffer, ...dataBuffers] = array.buffers;
  const views = readItems(viewBuffer, start, into.length, VIEW_BYTES);
  const words = viewAs(Uint32Array, views);
  const offsets = offsetsOfSizes(into.length, (row) => (isValid(into, row) ? words[4 * row] : 0));
  const bytes = new Uint8Array(offsets[into.length]);
  const data: Uint8Array[] = [];
  for (let row = 0; row < into.length; row++) {
    const size = offsets[row + 1] - offsets[row];
    if (size <= MAX_INLINE_BYTES) {
      copyBytes(views, VIEW_BYTES * row + 4, size, bytes, offsets[row]);
      continue;
    }
    const index = words[4 * row + 2];
    const offset = words[4 * row + 3];
    check(index < dataBuffers.length, 'a string points at no buffer');
    data[index] ??= dataBuffers[index](0);
    check(offset + size <= data[index].length, 'a string lies outside its buffer');
    copyBytes(data[index], offset, size, bytes, offsets[row]);
  }
  return { ...into, offsets, bytes };
}

/** The rows at `indexes` of flat `parts` laid end to end. An index of -1 gives a null. */
function takeRows(shape: Shape, parts: PlainArray[], indexes: Float64Array): PlainArray {
  const { length } = indexes;
  const sources = new Array<PlainArray | undefined>(length);
  for (let row = 0; row < length; row++) {
    if (indexes[row] === -1) continue;
    let part = 0;
    while (part < parts.length && indexes[row] >= parts[part].length) indexes[row] -= parts[part++].length;
    if (part === parts.length) throw new Damage('an index lies outside its dictionary');
    if (isValid(parts[part], indexes[row])) sources[row] = parts[part];
  }
  const taken = { shape, length, validity: packValidity(length, (row) => sources[row]), children: [] };
  if (shape.typeId === Kind.Bool) {
    return { ...taken, bytes: packBits(length, (row) => sources[row] && bitAt(sources[row].bytes, indexes[row])) };
  }
  const width = byteWidth(shape);
  const startOf = (row: number, step: number): number =>
    sources[row]?.offsets?.[indexes[row] + step] ?? (indexes[row] + step) * width;
  const offsets = offsetsOfSizes(length, (row) => startOf(row, 1) - startOf(row, 0));
  const bytes = new Uint8Array(offsets[length]);
  for (let row = 0; row < length; row++) {
    const source = sources[row];
    if (source) copyBytes(source.bytes, startOf(row, 0), offsets[row + 1] - offsets[row], bytes, offsets[row]);
  }
  const varies = shape.typeId === Kind.Utf8 || shape.typeId === Kind.Binary;
  return { ...taken, bytes, offsets: varies ? offsets : undefined };
}

/** Unsigned 128-bit integers as text. */
export function digitsOf(array: PlainArray): PlainArray {
  const view = new DataView(array.bytes.buffer, array.bytes.byteOffset);
  const cells = Array.from({ length: array.length }, (_, row) =>
    isValid(array, row)
      ? String((view.getBigUint64(16 * row + 8, true) << 64n) | view.getBigUint64(16 * row, true))
      : '',
  );
  const offsets = offsetsOfSizes(array.length, (row) => cells[row].length);
  return { ...array, offsets, bytes: new TextEncoder().encode(cells.join('')) };
}

const wholeArrays = new WeakMap<StoredArray, PlainArray>();

/** For the values of a dictionary or of runs, which many windows share. */
function readWhole(array: StoredArray): PlainArray {
  const whole = wholeArrays.get(array) ?? readRows(array, 0, array.length);
  wholeArrays.set(array, whole);
  return whole;
}

function readDictionary(array: StoredArray, start: number, into: PlainArray): PlainArray {
  const shape = array.shape.indices as Shape;
  const stored = integersOf({
    ...into,
    shape,
    bytes: readItems(array.buffers[0], start, into.length, byteWidth(shape)),
  });
  const indexes = new Float64Array(into.length);
  for (let row = 0; row < into.length; row++) {
    // A stored index below zero must fail, not read as null.
    indexes[row] = !isValid(into, row) ? -1 : stored[row] < 0 ? Number.POSITIVE_INFINITY : stored[row];
  }
  return takeRows(into.shape, (array.dictionary ?? []).map(readWhole), indexes);
}

function readRuns({ children: [ends, values] }: StoredArray, start: number, into: PlainArray): PlainArray {
  check(ends.shape.typeId === Kind.Int, 'the ends of its runs are not integers');
  const runEnds = integersOf(readWhole(ends));
  const indexes = new Float64Array(into.length);
  for (let row = 0, run = 0; row < into.length; row++) {
    while (runEnds[run] <= start + row) run++;
    indexes[row] = run;
  }
  return takeRows(into.shape, [readWhole(values)], indexes);
}

/** The array's type must have a `plainShape`. */
export function readRows(array: StoredArray, start: number, length: number): PlainArray {
  check(start + length <= array.length, 'a column is shorter than its batch');
  const { buffers, children, bitOffset } = array;
  const { typeId, listSize = 0 } = array.shape;
  const shape = plainShape(array.shape) as Shape;
  const validity = array.validity && readBits(array.validity, bitOffset + start, length);
  const plain: PlainArray = { shape, length, validity, bytes: NO_BYTES, children: [] };
  switch (typeId) {
    case Kind.Null:
      return { ...plain, validity: new Uint8Array(Math.ceil(length / 8)) };
    case Kind.Bool:
      return { ...plain, bytes: readBits(buffers[0], bitOffset + start, length) };
    case Kind.Utf8:
    case Kind.Binary:
    case Kind.LargeUtf8:
    case Kind.LargeBinary: {
      const [offsets, first] = readOffsets(buffers[0], start, length, typeId !== shape.typeId);
      return { ...plain, offsets, bytes: buffers[1](first, offsets[length]) };
    }
    case Kind.Utf8View:
    case Kind.BinaryView:
      return readViews(array, start, plain);
    case Kind.List:
    case Kind.Map:
    case Kind.LargeList: {
      const [offsets, first] = readOffsets(buffers[0], start, length, typeId === Kind.LargeList);
      return { ...plain, offsets, children: [readRows(children[0], first, offsets[length])] };
    }
    case Kind.FixedSizeList:
      return { ...plain, children: [readRows(children[0], start * listSize, length * listSize)] };
    case Kind.Struct:
      return { ...plain, children: children.map((child) => readRows(child, start, length)) };
    case Kind.Dictionary:
      return readDictionary(array, start, plain);
    case Kind.RunEndEncoded:
      return readRuns(array, start, plain);
    default: {
      const stored = { ...plain, bytes: readItems(buffers[0], start, length, byteWidth(array.shape)) };
      return shape.typeId === Kind.Utf8 ? digitsOf(stored) : stored;
    }
  }
}

// An Arrow IPC file or stream as batches of stored arrays. Opening reads and checks the metadata, and touches no value.
import type { FileBytes } from '../../files/file-bytes.js';
import { check } from './damage.js';
import { dataView, type FlatTable, sizeAt } from './flatbuffer.js';
import { type Message, MessageKind, readContents } from './messages.js';
import type { StoredSchema } from './schema.js';
import { Kind, type Shape } from './shape.js';
import { MAX_VIEW_BYTES, type StoredArray, type StoredBatch, type StoredBuffer } from './stored.js';

export interface StoredTable {
  format: 'file' | 'stream';
  schema: StoredSchema;
  batches: StoredBatch[];
}

/** The part of the kernel's codecs that Arrow uses. */
interface BlockCodecs {
  decompress(codec: 'lz4-frame' | 'zstd', input: Uint8Array, output: Uint8Array): number;
}

type Decompress = (input: Uint8Array, length: number) => Uint8Array;

const SEGMENT_BYTES = 2 ** 30;

/** Cuts small views out of large ones, so that thousands of small batches do not each cross into the kernel. */
function inSegments(file: FileBytes): FileBytes {
  if (!file.mapped) return file;
  const segments: Uint8Array[] = [];
  return {
    size: file.size,
    mapped: true,
    close: () => file.close(),
    view(offset, length) {
      const index = Math.floor(offset / SEGMENT_BYTES);
      const start = index * SEGMENT_BYTES;
      const size = Math.min(SEGMENT_BYTES, file.size - start);
      if (length === 0) return new Uint8Array(0);
      if (offset - start + length > size) return file.view(offset, length);
      segments[index] ??= file.view(start, size);
      const segment = segments[index];
      return new Uint8Array(segment.buffer, segment.byteOffset + offset - start, length);
    },
  };
}

/** The buffers that a type has of its own, the validity bitmap included. */
function bufferCount(shape: Shape, legacyUnions: boolean): number {
  switch (shape.typeId) {
    case Kind.Null:
    case Kind.RunEndEncoded:
      return 0;
    case Kind.Struct:
    case Kind.FixedSizeList:
      return 1;
    case Kind.Union:
      return 1 + (shape.mode ?? 0) + Number(legacyUnions);
    case Kind.Binary:
    case Kind.Utf8:
    case Kind.LargeBinary:
    case Kind.LargeUtf8:
    case Kind.ListView:
    case Kind.LargeListView:
      return 3;
    default:
      return 2;
  }
}

/** A compressed buffer starts with its full length, or with -1 when it was left as it is. */
function expand(stored: Uint8Array, decompress: Decompress): Uint8Array {
  if (stored.length === 0) return stored;
  const length = Number(dataView(stored).getBigInt64(0, true));
  if (length === -1) return stored.subarray(8);
  check(length >= 0 && length <= MAX_VIEW_BYTES, 'a compressed column of one batch claims more than 2 GiB');
  return length === 0 ? new Uint8Array(0) : decompress(stored.subarray(8), length);
}

function storedBuffer(file: FileBytes, start: number, size: number, decompress?: Decompress): StoredBuffer {
  let expanded: Uint8Array | undefined;
  return (offset, length) => {
    if (decompress) expanded ??= expand(file.view(start, size), decompress);
    const available = expanded?.length ?? size;
    const end = length === undefined ? available : offset + length;
    check(offset >= 0 && offset <= end && end <= available, 'a column is shorter than its batch');
    if (!expanded) return file.view(start + offset, end - offset);
    // A copy, since what is read may move to another thread while later windows still need the rest.
    return expanded.slice(offset, end);
  };
}

/** Reads a RecordBatch table of Message.fbs, whose nodes and buffers follow the types depth first. */
function storedArrays(
  file: FileBytes,
  message: Message,
  batch: FlatTable,
  shapes: Shape[],
  dictionaries: ReadonlyMap<number, StoredArray[]>,
  decompress?: Decompress,
): StoredArray[] {
  const { view } = batch;
  const lists = [batch.vector(1, 16), batch.vector(2, 16), batch.vector(4, 8)];
  const [nodes, buffers, variadicCounts] = lists;
  const mismatch = 'a batch does not match the schema';
  const next = (list: { start: number; count: number }, width: number): number => {
    check(list.count-- > 0, mismatch);
    list.start += width;
    return list.start - width;
  };

  function nextBuffer(): StoredBuffer {
    const at = next(buffers, 16);
    const start = message.bodyStart + sizeAt(view, at);
    const size = sizeAt(view, at + 8);
    check(size === 0 || start + size <= message.end, 'a column lies outside its batch');
    return storedBuffer(file, size === 0 ? 0 : start, size, decompress);
  }

  function nextArray(shape: Shape): StoredArray {
    const at = next(nodes, 16);
    const length = sizeAt(view, at);
    const nulls = Number(view.getBigInt64(at + 8, true));
    check(nulls >= -1 && nulls <= length, 'a column has more nulls than rows');
    const isView = shape.typeId === Kind.Utf8View || shape.typeId === Kind.BinaryView;
    const count = bufferCount(shape, message.legacyUnions) + (isView ? sizeAt(view, next(variadicCounts, 8)) : 0);
    const own: StoredBuffer[] = [];
    while (own.length < count) own.push(nextBuffer());
    return {
      shape,
      length,
      bitOffset: 0,
      validity: nulls === 0 ? undefined : own[0],
      buffers: own.slice(1),
      children: shape.children?.map((child) => nextArray(child.type)) ?? [],
      dictionary: shape.id === undefined ? undefined : dictionaries.get(shape.id),
    };
  }

  const arrays = shapes.map(nextArray);
  const rows = batch.size(0);
  check(nodes.count === 0 && buffers.count === 0 && arrays.every(({ length }) => length === rows), mismatch);
  return arrays;
}

function codecOf(codec: number, blocks: BlockCodecs): Decompress {
  check(codec <= 1, 'its compression is neither LZ4 nor zstd');
  return (input, length) => {
    const output = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
    const written = blocks.decompress(codec === 0 ? 'lz4-frame' : 'zstd', input, output);
    check(written === length, 'a compressed column has the wrong length');
    return output;
  };
}

export function openStoredTable(bytes: FileBytes, codecs: BlockCodecs): StoredTable {
  const file = inSegments(bytes);
  const { format, schema, messages } = readContents(file);
  const shapes = schema.fields.map((field) => field.type);
  const batches: StoredBatch[] = [];
  // Replaced, never changed: in a stream, each batch keeps the dictionaries that it came after.
  let dictionaries = new Map<number, StoredArray[]>();

  for (const message of messages) {
    const isRecords = message.kind === MessageKind.Records;
    const batch = isRecords ? message.header : message.header.table(1);
    check(batch, 'a dictionary is empty');
    const codec = batch.table(3)?.byte(0);
    const decompress = codec === undefined ? undefined : codecOf(codec, codecs);
    if (isRecords) {
      const known = dictionaries;
      const arrays = (): StoredArray[] => storedArrays(file, message, batch, shapes, known, decompress);
      arrays();
      const byteLength = message.end - message.bodyStart;
      batches.push({ length: batch.size(0), byteLength, mapped: !decompress, arrays });
    } else {
      const id = message.header.long(0);
      const shape = schema.dictionaries.get(id);
      check(shape, 'a dictionary belongs to no column');
      const earlier = message.header.byte(2) ? (dictionaries.get(id) ?? []) : [];
      const values = storedArrays(file, message, batch, [shape], dictionaries, decompress);
      dictionaries = new Map(dictionaries).set(id, [...earlier, ...values]);
    }
  }
  return { format, schema, batches };
}

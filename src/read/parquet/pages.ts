// The pages of one column chunk, as flat arrays. The library parses headers and decodes the encodings; its column
// reader is passed over, since it makes an object of every cell and trusts every length.
import { crc32 } from 'node:zlib';
import type { ColumnMetaData, Encoding, SchemaElement, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { readDataPage } from 'hyparquet/src/datapage.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
import type { FileBytes } from '../../files/file-bytes.js';
import { check } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';
import { bitAt, bytesOf, offsetsOfSizes } from '../../table/open/plain.js';
import { MAX_VIEW_BYTES } from '../../table/open/stored.js';
import type { Decompress } from './codecs.js';

/** Values in their physical type. A boolean takes a byte. */
export interface Values {
  count: number;
  bytes: Uint8Array;
  /** For byte arrays: value i lies from `offsets[i] + gap` to `offsets[i + 1]`. */
  offsets?: Int32Array;
  gap: number;
}

export interface Page {
  length: number;
  /** Absent when no cell is null. */
  definitions?: Uint8Array;
  repetitions?: Uint8Array;
  /** The cells that are not null, or the dictionary that `indexes` point into. */
  values: Values;
  indexes?: Uint32Array;
}

export interface Chunk {
  file: FileBytes;
  meta: ColumnMetaData;
  /** From the schema's root to the leaf. */
  path: SchemaTree[];
  decompress: Decompress;
}

/** Writers make pages of a few megabytes; more is a damaged length. */
const MAX_PAGE_VALUES = 2 ** 28;
const WIDTHS: Record<string, number> = {
  BOOLEAN: 1,
  INT32: 4,
  FLOAT: 4,
  INT64: 8,
  DOUBLE: 8,
  INT96: 12,
  BYTE_ARRAY: 0,
};
const SHORT = 'a page is shorter than its values';

export const physicalWidth = ({ type, type_length }: SchemaElement): number => WIDTHS[type ?? ''] ?? type_length ?? 0;

function plainValues(bytes: Uint8Array, count: number, element: SchemaElement): Values {
  if (element.type === 'BOOLEAN') {
    check(count <= 8 * bytes.length, SHORT);
    return { count, gap: 0, bytes: new Uint8Array(count).map((_, at) => bitAt(bytes, at)) };
  }
  const width = physicalWidth(element);
  check(count * (width || 4) <= bytes.length, SHORT);
  if (element.type !== 'BYTE_ARRAY') {
    const values = bytes.subarray(0, count * width);
    return { count, gap: 0, bytes: values.byteOffset % 4 === 0 ? values : new Uint8Array(values) };
  }
  const view = dataView(bytes);
  const offsets = new Int32Array(count + 1);
  for (let index = 0; index < count; index++) {
    const end = offsets[index] + 4 + view.getUint32(offsets[index], true);
    check(end <= bytes.length, SHORT);
    offsets[index + 1] = end;
  }
  return { count, bytes, offsets, gap: 4 };
}

/** The delta and split encodings. */
function rarerValues(bytes: Uint8Array, count: number, element: SchemaElement, encoding: Encoding): Values {
  const header = { num_values: count, encoding } as Parameters<typeof readDataPage>[1];
  const decoder = { type: element.type, element, schemaPath: [] } as unknown as Parameters<typeof readDataPage>[2];
  // A copy, so that no length in it can reach past the page.
  const { dataPage } = readDataPage(new Uint8Array(bytes), header, decoder);
  check(dataPage.length === count, SHORT);
  if (ArrayBuffer.isView(dataPage)) return { count, gap: 0, bytes: bytesOf(dataPage) };
  const offsets = offsetsOfSizes(count, (index) => dataPage[index].length);
  const joined = { count, gap: 0, bytes: new Uint8Array(Buffer.concat(dataPage)) };
  if (element.type === 'BYTE_ARRAY') return { ...joined, offsets };
  check(joined.bytes.length === count * physicalWidth(element), SHORT);
  return joined;
}

function runs<Output extends Uint8Array | Uint32Array>(bytes: Uint8Array, bits: number, output: Output): Output {
  check(bits <= 32, 'a page has an impossible bit width');
  if (bits > 0) readRleBitPackedHybrid({ view: dataView(bytes), offset: 0 }, bits, output, bytes.length);
  return output;
}

const levelsOf = (bytes: Uint8Array, most: number, length: number): Uint8Array | undefined =>
  most === 0 ? undefined : runs(bytes, 32 - Math.clz32(most), new Uint8Array(length));

/** Splits off bytes that their length precedes. */
function sized(bytes: Uint8Array, present: boolean): [part: Uint8Array, rest: Uint8Array] {
  const end = present ? 4 + dataView(bytes).getUint32(0, true) : 0;
  check(end <= bytes.length, SHORT);
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

function chunkBytes({ file, meta }: Chunk): Uint8Array {
  const first = Number(meta.data_page_offset);
  const start = Math.min(first, Number(meta.dictionary_page_offset || first));
  const size = Number(meta.total_compressed_size);
  check(size <= MAX_VIEW_BYTES, 'a column of one row group is over 2 GiB');
  check(start >= 4 && size >= 0 && start + size <= file.size, 'a column lies outside the file');
  return file.view(start, size);
}

export function* readPages(chunk: Chunk): Generator<Page> {
  const { element } = chunk.path[chunk.path.length - 1];
  const maxDefinition = getMaxDefinitionLevel(chunk.path);
  const maxRepetition = getMaxRepetitionLevel(chunk.path);
  const bytes = chunkBytes(chunk);
  const reader = { view: dataView(bytes), offset: 0 };
  let dictionary: Values | undefined;

  function expand(stored: Uint8Array, length: number): Uint8Array {
    const page = length === 0 ? stored.subarray(0, 0) : chunk.decompress(stored, length);
    check(page.length === length, 'a page has the wrong length');
    return page;
  }

  function pageOf(length: number, encoding: Encoding, [repeated, defined, data]: Uint8Array[]): Page {
    const levels = levelsOf(defined, maxDefinition, length);
    let count = length;
    for (let at = 0; levels && at < length; at++) if (levels[at] !== maxDefinition) count--;
    const page = {
      length,
      definitions: count < length ? levels : undefined,
      repetitions: levelsOf(repeated, maxRepetition, length),
    };
    if (encoding === 'PLAIN' || count === 0) return { ...page, values: plainValues(data, count, element) };
    if (encoding === 'RLE' && element.type === 'BOOLEAN') {
      return { ...page, values: { count, gap: 0, bytes: runs(sized(data, true)[0], 1, new Uint8Array(count)) } };
    }
    check(encoding && encoding !== 'RLE', 'a page has no known encoding');
    if (!encoding.endsWith('_DICTIONARY')) return { ...page, values: rarerValues(data, count, element, encoding) };
    check(dictionary, 'a dictionary is missing');
    const indexes = runs(data.subarray(1), data[0], new Uint32Array(count));
    for (let at = 0; at < count; at++) check(indexes[at] < dictionary.count, 'an index lies outside its dictionary');
    return { ...page, values: dictionary, indexes };
  }

  for (let left = Number(chunk.meta.num_values); left > 0; ) {
    check(reader.offset < bytes.length, 'a column is shorter than its row group');
    const header = parquetHeader(reader);
    const { compressed_page_size: size, uncompressed_page_size: fullSize, crc } = header;
    check(size >= 0 && fullSize >= 0 && reader.offset + size <= bytes.length, 'a page lies outside its column');
    const stored = bytes.subarray(reader.offset, reader.offset + size);
    reader.offset += size;
    check(crc === undefined || crc32(stored) === crc >>> 0, 'the checksum of a page is wrong');
    const { dictionary_page_header: entries, data_page_header: first, data_page_header_v2: second } = header;
    if (header.type === 'INDEX_PAGE') continue;
    const length = (entries ?? first ?? second)?.num_values ?? -1;
    check(
      length >= 0 && length <= Math.min(MAX_PAGE_VALUES, entries ? fullSize : left),
      'a page has an impossible length',
    );
    if (entries) {
      dictionary = plainValues(expand(stored, fullSize), length, element);
      continue;
    }
    left -= length;
    if (first) {
      check(
        maxDefinition === 0 || first.definition_level_encoding === 'RLE',
        'its levels have an encoding that is not read',
      );
      const [repeated, rest] = sized(expand(stored, fullSize), maxRepetition > 0);
      yield pageOf(length, first.encoding, [repeated, ...sized(rest, maxDefinition > 0)]);
    } else if (second) {
      const middle = second.repetition_levels_byte_length;
      const end = middle + second.definition_levels_byte_length;
      check(middle >= 0 && middle <= end && end <= Math.min(size, fullSize), SHORT);
      const data = second.is_compressed ? expand(stored.subarray(end), fullSize - end) : stored.subarray(end);
      yield pageOf(length, second.encoding, [stored.subarray(0, middle), stored.subarray(middle, end), data]);
    }
  }
}

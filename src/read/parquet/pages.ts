// The pages of one column chunk, as flat arrays. The library parses headers and decodes the rarer encodings; its column
// reader is passed over, since it makes an object of every cell and trusts every length.
import type { Encoding, SchemaElement, SchemaTree } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { readDataPage } from 'hyparquet/src/datapage.js';
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
import type { FileBytes } from '../../files/file-bytes.js';
import { check, Unsupported } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';
import { bitAt, bytesOf, offsetsOfSizes } from '../../table/open/plain.js';
import { MAX_VIEW_BYTES } from '../../table/open/stored.js';
import { allocate, release } from '../spare-buffers.js';
import type { Decompress } from './codecs.js';
import type { ChunkPlace } from './footer.js';
import { isOneRun, readIndexes, readLevels, SHORT, sizedValues, type Values } from './values.js';

/** Its arrays last until the next page is read. */
export interface Page {
  length: number;
  /** Absent when no cell is null. */
  definitions?: Int32Array;
  repetitions?: Int32Array;
  /** The cells that are not null, or the dictionary that `indexes` point into. */
  values: Values;
  indexes?: Int32Array;
  /** Hands over the memory of its values for good, and says whether that was possible. */
  giveUp?(): boolean;
}

export interface Chunk {
  file: FileBytes;
  place: ChunkPlace;
  /** From the schema's root to the leaf. */
  path: SchemaTree[];
  decompress?: Decompress;
}

/** How many cells the reader of the pages wants passed over. Each page that is left out whole is taken off it. */
export interface Skip {
  cells: number;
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

export const physicalWidth = ({ type, type_length }: SchemaElement): number => WIDTHS[type ?? ''] ?? type_length ?? 0;

function plainValues(bytes: Uint8Array, count: number, element: SchemaElement): Values {
  if (element.type === 'BOOLEAN') {
    check(count <= 8 * bytes.length, SHORT);
    return { count, gap: 0, bytes: new Uint8Array(count).map((_, at) => bitAt(bytes, at)) };
  }
  const width = physicalWidth(element);
  check(count * (width || 4) <= bytes.length, SHORT);
  if (element.type !== 'BYTE_ARRAY') return { count, gap: 0, bytes: bytes.subarray(0, count * width) };
  return sizedValues(bytes, count);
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

/** Few files have checksums, and zlib is slow to load. */
const crc32 = (bytes: Uint8Array): number => process.getBuiltinModule('node:zlib').crc32(bytes);

/** Splits off bytes that their length precedes. */
function sized(bytes: Uint8Array, present: boolean): [part: Uint8Array, rest: Uint8Array] {
  const end = present ? 4 + dataView(bytes).getUint32(0, true) : 0;
  check(end <= bytes.length, SHORT);
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

function chunkBytes({ file, place: { start, size } }: Chunk): Uint8Array {
  check(size <= MAX_VIEW_BYTES, 'a column of one row group is over 2 GiB');
  check(start >= 4 && size >= 0 && start + size <= file.size, 'a column lies outside the file');
  return file.view(start, size);
}

export function* readPages(chunk: Chunk, skip: Skip = { cells: 0 }): Generator<Page> {
  const { element } = chunk.path[chunk.path.length - 1];
  const maxDefinition = getMaxDefinitionLevel(chunk.path);
  const maxRepetition = getMaxRepetitionLevel(chunk.path);
  const bytes = chunkBytes(chunk);
  const reader = { view: dataView(bytes), offset: 0 };
  let dictionary: Values | undefined;
  /** It is decoded when first needed, since writers give a dictionary up once it grows too large. */
  let readDictionary: (() => Values) | undefined;
  const scratch: ArrayBuffer[] = [];
  let dictionaryBuffer: ArrayBuffer | undefined;

  function scratchOf(bytes: number): ArrayBuffer {
    return scratch[scratch.push(allocate(bytes)) - 1];
  }

  const words = (count: number): Int32Array => new Int32Array(scratchOf(4 * count), 0, count);

  function expand(stored: Uint8Array, length: number, bufferOf = scratchOf): Uint8Array {
    const { decompress } = chunk;
    if (length === 0) return stored.subarray(0, 0);
    // Values end where their page does, so this aligns doubles.
    const lead = -length & 7;
    const page = decompress ? new Uint8Array(bufferOf(lead + length), lead, length) : stored;
    check((decompress?.(stored, page) ?? page.length) === length, 'a page has the wrong length');
    return page;
  }

  function pageOf(length: number, encoding: Encoding, [repeated, defined, data]: Uint8Array[]): Page {
    const levels = maxDefinition === 0 || isOneRun(defined, maxDefinition, length) ? undefined : words(length);
    const count = levels ? readLevels(defined, maxDefinition, levels) : length;
    const repetitions = maxRepetition === 0 ? undefined : words(length);
    if (repetitions) readLevels(repeated, maxRepetition, repetitions);
    const page = { length, definitions: count < length ? levels : undefined, repetitions };
    const giveUp = (): boolean => {
      const at = scratch.indexOf(data.buffer as ArrayBuffer);
      return at >= 0 && scratch.splice(at, 1).length > 0;
    };
    if (encoding === 'PLAIN' || count === 0) return { ...page, values: plainValues(data, count, element), giveUp };
    if (encoding === 'RLE' && element.type === 'BOOLEAN') {
      const flags = words(count);
      readLevels(sized(data, true)[0], 1, flags);
      return { ...page, values: { count, gap: 0, bytes: new Uint8Array(flags) } };
    }
    check(encoding && encoding !== 'RLE', 'a page has no known encoding');
    if (!encoding.endsWith('_DICTIONARY')) return { ...page, values: rarerValues(data, count, element, encoding) };
    dictionary ??= readDictionary?.();
    check(dictionary, 'a dictionary is missing');
    return { ...page, values: dictionary, indexes: readIndexes(data, dictionary, words(count)) };
  }

  for (let left = chunk.place.values; left > 0; ) {
    check(reader.offset < bytes.length, 'a column is shorter than its row group');
    const header = parquetHeader(reader);
    const { compressed_page_size: size, uncompressed_page_size: fullSize, crc } = header;
    check(size >= 0 && fullSize >= 0 && reader.offset + size <= bytes.length, 'a page lies outside its column');
    const stored = bytes.subarray(reader.offset, reader.offset + size);
    reader.offset += size;
    const verify = (): void =>
      check(crc === undefined || crc32(stored) === crc >>> 0, 'the checksum of a page is wrong');
    const { dictionary_page_header: entries, data_page_header: first, data_page_header_v2: second } = header;
    if (header.type === 'INDEX_PAGE') continue;
    const length = (entries ?? first ?? second)?.num_values ?? -1;
    check(
      length >= 0 && length <= Math.min(MAX_PAGE_VALUES, entries ? fullSize : left),
      'a page has an impossible length',
    );
    if (entries) {
      verify();
      dictionary = undefined;
      readDictionary = () =>
        plainValues(
          expand(stored, fullSize, (bytes) => (dictionaryBuffer = allocate(bytes))),
          length,
          element,
        );
      continue;
    }
    left -= length;
    if (length <= skip.cells) {
      skip.cells -= length;
      continue;
    }
    verify();
    for (const buffer of scratch.splice(0)) release(buffer);
    if (first) {
      if (maxDefinition > 0 && first.definition_level_encoding !== 'RLE') {
        throw new Unsupported('marks its nulls in an encoding from before 2013', 'Write it again with a current tool.');
      }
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
  for (const buffer of scratch) release(buffer);
  if (dictionaryBuffer) release(dictionaryBuffer);
}

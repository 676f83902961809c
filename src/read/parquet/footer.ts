// The footer of a Parquet file. The library reads the schema. It would also make some thirty objects for each column
// of each row group before any worker could start, so those are only located here, and read where they are needed.
import type { FileMetaData } from 'hyparquet';
import { CompressionCodecs, ParquetTypes } from 'hyparquet/src/constants.js';
import { parquetMetadata } from 'hyparquet/src/metadata.js';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import type { FileBytes } from '../../files/file-bytes.js';
import { check, Unsupported } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';

export interface RowGroup {
  rows: number;
  /** Where each leaf's chunk is described in the file, and then where the last description ends. */
  described: number[];
}

export interface Footer extends Pick<FileMetaData, 'schema' | 'key_value_metadata'> {
  rows: number;
  /** With each leaf's size once decompressed. */
  groups: (RowGroup & { sizes: number[] })[];
}

export interface ChunkPlace {
  type: string;
  codec: string;
  values: number;
  start: number;
  size: number;
}

// Thrift's compact protocol: its types, and the numbers of the fields of parquet.thrift that are looked at.
const [STOP, FALSE, BYTE, LONG, DOUBLE, BINARY, LIST, SET, STRUCT] = [0, 2, 3, 6, 7, 8, 9, 10, 12];
const FILE = { groups: 4, encryption: 8 };
const GROUP = { chunks: 1, rows: 3 };
const CHUNK = { meta: 3 };
const META = { fullSize: 6 };
const MAX_DEPTH = 32;
const MALFORMED = 'its footer is malformed';

const encrypted = (): Unsupported => new Unsupported('is encrypted', 'Write it again without encryption.');

class ThriftReader {
  at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  private byte(): number {
    check(this.at < this.bytes.length, MALFORMED);
    return this.bytes[this.at++];
  }

  private unsigned(): number {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = this.byte();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  integer(): number {
    const folded = this.unsigned();
    return folded % 2 === 0 ? folded / 2 : -(folded + 1) / 2;
  }

  /** Calls `item` with the type of each. */
  list(item: (type: number) => void): void {
    const head = this.byte();
    const type = head & 15;
    for (let left = head >> 4 === 15 ? this.unsigned() : head >> 4; left > 0; left--) item(type <= FALSE ? BYTE : type);
  }

  /** A field is skipped unless `read` takes it, by moving on. */
  struct(read: (field: number) => void, depth = 0): void {
    for (let field = 0, head = this.byte(); head !== STOP; head = this.byte()) {
      field = head >> 4 ? field + (head >> 4) : this.integer();
      const { at } = this;
      read(field);
      if (this.at === at) this.skip(head & 15, depth + 1);
    }
  }

  private skip(type: number, depth: number): void {
    if (type <= FALSE) return;
    check(depth <= MAX_DEPTH, MALFORMED);
    if (type === BYTE) this.byte();
    else if (type <= LONG) while (this.byte() >= 0x80);
    else if (type === DOUBLE || type === BINARY) {
      const length = type === DOUBLE ? 8 : this.unsigned();
      this.at += length;
      check(this.at <= this.bytes.length, MALFORMED);
    } else if (type === LIST || type === SET) this.list((item) => this.skip(item, depth + 1));
    else {
      check(type === STRUCT, MALFORMED);
      this.struct(() => {}, depth);
    }
  }
}

/** `offset` is the footer's in the file. */
function readGroup(thrift: ThriftReader, offset: number): Footer['groups'][number] {
  const group = { rows: -1, described: [] as number[], sizes: [] as number[] };
  const readMeta = (field: number): void => {
    if (field === META.fullSize) group.sizes[group.described.length - 1] = thrift.integer();
  };
  thrift.struct((field) => {
    if (field === GROUP.rows) group.rows = thrift.integer();
    if (field !== GROUP.chunks) return;
    thrift.list(() => {
      group.described.push(offset + thrift.at);
      thrift.struct((inner) => inner === CHUNK.meta && thrift.struct(readMeta));
    });
    group.described.push(offset + thrift.at);
  });
  return group;
}

export function readFooter(file: FileBytes): Footer {
  check(file.size >= 12, 'its footer is missing');
  const tail = Buffer.from(file.view(file.size - 8, 8));
  if (tail.toString('latin1', 4) === 'PARE') throw encrypted();
  check(tail.toString('latin1', 4) === 'PAR1', 'its footer is missing');
  const size = tail.readUInt32LE();
  const offset = file.size - 8 - size;
  check(offset >= 4, 'its footer has an impossible length');
  const bytes = file.view(offset, size);
  const thrift = new ThriftReader(bytes);
  const groups: Footer['groups'] = [];
  let [from, to] = [0, 0];
  thrift.struct((field) => {
    if (field === FILE.encryption) throw encrypted();
    if (field !== FILE.groups) return;
    from = thrift.at;
    thrift.list(() => groups.push(readGroup(thrift, offset)));
    to = thrift.at;
  });
  check(to > 0, MALFORMED);
  // The same footer with an empty list of row groups.
  const rest = Buffer.concat([bytes.subarray(0, from), Uint8Array.of(STRUCT), bytes.subarray(to), tail]);
  rest.writeUInt32LE(rest.length - 8, rest.length - 8);
  const { schema, key_value_metadata, num_rows } = parquetMetadata(new Uint8Array(rest).buffer, { geoparquet: false });
  const rows = groups.reduce((sum, group) => sum + group.rows, 0);
  const addsUp = groups.every((group) => group.rows >= 0) && rows === Number(num_rows);
  check(addsUp, 'its row groups do not add up to its rows');
  return { schema, key_value_metadata, rows, groups };
}

export function chunkPlace(file: FileBytes, { described }: RowGroup, leaf: number): ChunkPlace {
  check(leaf + 1 < described.length, 'a row group does not match the schema');
  const view = dataView(file.view(described[leaf], described[leaf + 1] - described[leaf]));
  const { field_1: elsewhere, field_3: meta } = deserializeTCompactProtocol({ view, offset: 0 });
  if (elsewhere?.length) throw new Unsupported('keeps its columns in other files', 'Give those files.');
  check(meta, 'a row group does not match the schema');
  const { field_1: type, field_4: codec, field_5: values, field_7: size, field_9: data, field_11: dictionary } = meta;
  return {
    type: ParquetTypes[type],
    codec: CompressionCodecs[codec],
    values: Number(values),
    start: Math.min(Number(data), Number(dictionary || data)),
    size: Number(size),
  };
}

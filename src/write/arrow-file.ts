// An uncompressed Arrow IPC file. The library encodes the metadata, and crates/writer the bodies.
import type { DataType, Schema } from 'apache-arrow';
import type { Field } from '../table/column.js';
import { allDone } from './in-order.js';
import type { PartFile } from './part-file.js';
import type { Chunk } from './writer.js';

export interface WrittenField extends Omit<Field, 'type'> {
  type: Field['type'] | 'int32' | 'uint32' | 'int64' | 'binary';
}

/** Of some columns, in the format's depth-first order. */
export interface BodyFacts {
  nodes: [rows: number, nulls: number][];
  /** Each buffer's bytes, before padding. */
  sizes: number[];
}

export interface ArrowFile {
  /** One record batch, from chunks that hold its columns in order. */
  append(chunks: readonly Chunk<BodyFacts>[]): Promise<unknown>;
  /** Writes the footer, whose schema takes `metadata` if given. */
  finish(metadata?: Map<string, string>): Promise<void>;
}

const MAGIC = Buffer.from('ARROW1');
/** Every buffer starts on a cache line of the file, and so of its mapping. */
const ALIGNMENT = 64;
const CONTINUATION = -1;

const padding = (size: number): number => (ALIGNMENT - (size % ALIGNMENT)) % ALIGNMENT;
const words = (...values: number[]): Uint8Array => new Uint8Array(Int32Array.from(values).buffer);

// These parts load in a fraction of the time of the whole library.
const loadMessages = () => import('apache-arrow/ipc/metadata/message');

async function schemaMaker(fields: readonly WrittenField[]): Promise<(metadata?: Map<string, string>) => Schema> {
  const [types, schemas] = await Promise.all([import('apache-arrow/type'), import('apache-arrow/schema')]);
  const typeOf = ({ type, arrowType }: WrittenField): DataType =>
    ({
      number: () => new types.Float64(),
      time: () => new types.TimestampMillisecond('UTC'),
      text: () => new types.Utf8(),
      binary: () => new types.Binary(),
      int32: () => new types.Int32(),
      uint32: () => new types.Uint32(),
      int64: () => new types.Int64(),
      arrow: () => arrowType as DataType,
    })[type]();
  const arrowFields = fields.map((field) => new schemas.Field(field.name, typeOf(field), true, field.metadata));
  return (metadata) => new schemas.Schema(arrowFields, metadata);
}

/** A message that is to stand at `position`, and end where a buffer may start. */
function framed(bytes: Uint8Array, position: number): Uint8Array {
  const filler = new Uint8Array(padding(position + 8 + bytes.length));
  return Buffer.concat([words(CONTINUATION, bytes.length + filler.length), bytes, filler]);
}

export async function schemaMessage(
  fields: readonly WrittenField[],
  metadata: Map<string, string>,
): Promise<Uint8Array> {
  const [schemaWith, { Message }] = await Promise.all([schemaMaker(fields), loadMessages()]);
  return framed(Message.encode(Message.from(schemaWith(metadata))), 0);
}

/** Gives the function that starts a file with these fields. */
export async function arrowFiles(
  fields: readonly WrittenField[],
  metadata?: Map<string, string>,
): Promise<(file: PartFile) => ArrowFile> {
  const [schemaWith, { Message, RecordBatch, FieldNode, BufferRegion }, { Footer, FileBlock }] = await Promise.all([
    schemaMaker(fields),
    loadMessages(),
    import('apache-arrow/ipc/metadata/file'),
  ]);

  return (file) => {
    const blocks: InstanceType<typeof FileBlock>[] = [];

    const putMessage = (message: InstanceType<typeof Message>): void =>
      file.put(framed(Message.encode(message), file.position));

    file.put(Buffer.concat([MAGIC, new Uint8Array(2)]));
    putMessage(Message.from(schemaWith(metadata)));
    return {
      append(chunks) {
        const nodes = chunks.flatMap(({ facts }) => facts.nodes.map(([rows, nulls]) => new FieldNode(rows, nulls)));
        const regions: InstanceType<typeof BufferRegion>[] = [];
        let size = 0;
        for (const bytes of chunks.flatMap(({ facts }) => facts.sizes)) {
          regions.push(new BufferRegion(size, bytes));
          size += bytes + padding(bytes);
        }
        const start = file.position;
        putMessage(Message.from(new RecordBatch(nodes[0].length, nodes, regions, null, []), size));
        blocks.push(new FileBlock(file.position - start, size, start));
        return allDone(chunks.map((chunk) => file.append(chunk)));
      },
      finish(last = metadata) {
        const schema = schemaWith(last);
        const footer = Footer.encode(new Footer(schema, schema.metadataVersion, blocks, []));
        file.put(Buffer.concat([words(CONTINUATION, 0), footer, words(footer.length), MAGIC]));
        return file.finish();
      },
    };
  };
}

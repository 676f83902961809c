// Labels as Parquet, a row group to a part. This is the footer; the field numbers are those of parquet.thrift.

import { ARROW_SCHEMA_KEY, Kind } from '../../table/open/shape.js';
import { geoMetadata } from '../../write/geo-metadata.js';
import { type LabelField, labelFields, type OpenFormatter, type PartFacts } from './format.js';
import { type ParquetColumn, parquetColumn } from './parquet-types.js';
import { primaryGeometry } from './rows.js';
import { type EncodedStruct, encodeStruct, type Struct } from './thrift.js';

/** What crates/writer says of a column chunk. */
export interface ChunkFacts {
  encodings: number[];
  snappy: boolean;
  size: number;
  uncompressedSize: number;
  dictionarySize: number;
  nulls: number;
  /** The least and the greatest value, in hexadecimal. */
  bounds: [string, string] | null;
}

type NamedColumn = ParquetColumn & { name: Uint8Array };

const MAGIC = Buffer.from('PAR1');
const OPTIONAL = 1;
/** Without this column order, readers ignore a column's bounds. */
const ORDER_OF_TYPE = { 1: {} };

function schemaElement({ physical, width, name, converted, decimal, logical }: NamedColumn): Struct {
  return {
    1: physical,
    2: width,
    3: OPTIONAL,
    4: name,
    6: converted,
    7: decimal?.scale,
    8: decimal?.precision,
    10: logical,
  };
}

function columnChunk({ physical, name }: NamedColumn, facts: ChunkFacts, rows: number, offset: number): Struct {
  const [least, most] = facts.bounds?.map((bound) => Buffer.from(bound, 'hex')) ?? [];
  const metadata = {
    1: physical,
    2: facts.encodings,
    3: [name],
    4: Number(facts.snappy),
    5: BigInt(rows),
    6: BigInt(facts.uncompressedSize),
    7: BigInt(facts.size),
    9: BigInt(offset + facts.dictionarySize),
    11: facts.dictionarySize > 0 ? BigInt(offset) : undefined,
    12: { 3: BigInt(facts.nulls), 5: most, 6: least },
  };
  return { 2: BigInt(offset), 3: metadata };
}

function rowGroup(columns: NamedColumn[], { rows, encoded }: PartFacts<ChunkFacts[]>, start: number): EncodedStruct {
  let [offset, uncompressed] = [start, 0];
  const chunks = encoded.map((facts, index) => {
    const chunk = columnChunk(columns[index], facts, rows, offset);
    offset += facts.size;
    uncompressed += facts.uncompressedSize;
    return chunk;
  });
  return encodeStruct({
    1: chunks,
    2: BigInt(uncompressed),
    3: BigInt(rows),
    5: BigInt(start),
    6: BigInt(offset - start),
  });
}

/** Parquet has no durations. Arrow's readers find them in an Arrow schema in the metadata. */
async function arrowSchema(
  fields: LabelField[],
  columns: ParquetColumn[],
  metadata: Map<string, string>,
): Promise<string> {
  const [{ arrowType }, { schemaMessage }] = await Promise.all([
    import('../../table/open/data.js'),
    import('../../write/arrow-file.js'),
  ]);
  const typed = fields.map(({ name }, at) => ({
    name,
    type: 'arrow' as const,
    arrowType: arrowType(columns[at].shape),
  }));
  return Buffer.from(await schemaMessage(typed, metadata)).toString('base64');
}

export const openParquetLabels: OpenFormatter<ChunkFacts[]> = async (layout) => {
  const fields = labelFields(layout);
  const columns = fields.map((field) => ({
    ...parquetColumn(field),
    name: Buffer.from(field.name),
    source: field.source,
  }));
  const metadata = geoMetadata(fields, primaryGeometry(layout), 'parquet');
  if (columns.some(({ shape }) => shape.typeId === Kind.Duration)) {
    metadata.set(ARROW_SCHEMA_KEY, await arrowSchema(fields, columns, metadata));
  }
  return {
    encoding: 'parquet',
    columns,
    limit: { rows: 1 << 17, bytes: 16 << 20 },
    start(file) {
      const groups: EncodedStruct[] = [];
      let rows = 0;
      file.put(MAGIC);
      return {
        append(part) {
          const start = file.position;
          const writing = file.append(part);
          groups.push(rowGroup(columns, part.facts, start));
          rows += part.facts.rows;
          return writing;
        },
        finish() {
          const { bytes } = encodeStruct({
            1: 2,
            2: [{ 4: 'labels', 5: columns.length }, ...columns.map(schemaElement)],
            3: BigInt(rows),
            4: groups,
            5: metadata.size > 0 ? Array.from(metadata, ([key, value]) => ({ 1: key, 2: value })) : undefined,
            6: 'geocluster',
            7: columns.map(() => ORDER_OF_TYPE),
          });
          file.put(Buffer.concat([bytes, new Uint8Array(Int32Array.of(bytes.length).buffer), MAGIC]));
          return file.finish();
        },
      };
    },
  };
};

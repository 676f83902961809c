// Parquet and GeoParquet. Only the columns that a run needs are decoded, a window of rows at a time.
import type { FileMetaData, RowGroup, SchemaElement, SchemaTree } from 'hyparquet';
import { parquetMetadata, parquetSchema } from 'hyparquet/src/metadata.js';
import { getTreePath } from 'hyparquet/src/schema.js';
import { DataError } from '../../errors.js';
import type { FileBytes } from '../../files/file-bytes.js';
import { extension, JSON_EXTENSION } from '../../table/geometry.js';
import { LAYOUT_KEY } from '../../table/layout.js';
import { check, explainDamage } from '../../table/open/damage.js';
import type { PlainArray } from '../../table/open/plain.js';
import { Kind, type ShapeField } from '../../table/open/shape.js';
import type { OpenReader } from '../reader.js';
import { type TypedBatch, typedReader } from '../typed/reader.js';
import { type Decompress, loadCodec } from './codecs.js';
import { ColumnCursor } from './cursor.js';
import { logicalArray, shapeOf } from './logical.js';
import type { Chunk } from './pages.js';

const WINDOW_ROWS = 1 << 20;
const WINDOW_BYTES = 2 ** 27;
const MAX_SCHEMA_DEPTH = 64;

type Take = (length: number) => PlainArray;

/** A field, and how to read it from the chunks of a row group. */
interface Plan {
  field: ShapeField;
  open(chunkOf: (leaf: SchemaTree) => Chunk): Take;
}

function readFooter(name: string, file: FileBytes): FileMetaData {
  check(file.size >= 12, 'its footer is missing');
  const tail = Buffer.from(file.view(file.size - 8, 8));
  if (tail.toString('latin1', 4) === 'PARE')
    throw new DataError(`${name} is encrypted. Write it again without encryption.`);
  check(tail.toString('latin1', 4) === 'PAR1', 'its footer is missing');
  const size = tail.readUInt32LE() + 8;
  check(size <= file.size - 4, 'its footer has an impossible length');
  const footer = parquetMetadata(new Uint8Array(file.view(file.size - size, size)).buffer, { geoparquet: false });
  const rows = footer.row_groups.map((group) => Number(group.num_rows));
  const addsUp =
    rows.every((count) => count >= 0) && rows.reduce((sum, count) => sum + count, 0) === Number(footer.num_rows);
  check(addsUp, 'its row groups do not add up to its rows');
  return footer;
}

function leavesOf(node: SchemaTree): SchemaTree[] {
  check(node.path.length <= MAX_SCHEMA_DEPTH, `its column types nest more than ${MAX_SCHEMA_DEPTH} deep`);
  return node.children.length > 0 ? node.children.flatMap(leavesOf) : [node];
}

const isNested = ({ repetition_type, converted_type, logical_type }: SchemaElement): boolean =>
  repetition_type === 'REPEATED' || /^(LIST|MAP|VARIANT)/.test(converted_type ?? logical_type?.type ?? '');

/** Parquet's own geometry types name their CRS, or the metadata key that holds it. */
function fieldMetadata({ logical_type: logical, converted_type }: SchemaElement, metadata: Map<string, string>) {
  if (converted_type === 'JSON') return extension(JSON_EXTENSION);
  if (logical?.type !== 'GEOMETRY' && logical?.type !== 'GEOGRAPHY') return undefined;
  const crs = metadata.get(logical.crs?.replace(/^projjson:/, '') ?? '') ?? logical.crs;
  return extension('geoarrow.wkb', crs?.startsWith('{') ? `{"crs":${crs}}` : JSON.stringify({ crs }));
}

async function planOf(node: SchemaTree, depth: number, metadata: Map<string, string>): Promise<Plan> {
  const { element, children } = node;
  const { name } = element;
  if (isNested(element)) {
    const { nestedCursor } = await import('./nested.js');
    const field = { name, type: { typeId: Kind.Utf8 }, metadata: extension(JSON_EXTENSION) };
    return { field, open: (chunkOf) => nestedCursor(node, depth, leavesOf(node).map(chunkOf)) };
  }
  if (children.length === 0) {
    return {
      field: { name, type: shapeOf(element), metadata: fieldMetadata(element, metadata) },
      open(chunkOf) {
        const cursor = new ColumnCursor(chunkOf(node));
        return (length) => logicalArray(cursor.take(length), element);
      },
    };
  }
  const inner = depth + Number(element.repetition_type === 'OPTIONAL');
  const parts = await Promise.all(children.map((child) => planOf(child, inner, metadata)));
  const shape = { typeId: Kind.Struct, children: parts.map((part) => part.field) };
  return {
    field: { name, type: shape },
    open(chunkOf) {
      const takes = parts.map((part) => part.open(chunkOf));
      return (length) => ({ shape, length, bytes: new Uint8Array(0), children: takes.map((take) => take(length)) });
    },
  };
}

async function loadCodecs(groups: RowGroup[]): Promise<Map<string, Decompress>> {
  const names = new Set(groups.flatMap((group) => group.columns.flatMap((column) => column.meta_data?.codec ?? [])));
  return new Map(await Promise.all([...names].map(async (name) => [name, await loadCodec(name)] as const)));
}

export const openParquet: OpenReader = async (source, options, kernel, context) => {
  const { name } = source;
  const explain = (error: unknown): unknown => explainDamage(name, 'Parquet', error);
  const file = kernel.openFile(await source.localPath());
  try {
    const footer = readFooter(name, file);
    const metadata = new Map(footer.key_value_metadata?.map(({ key, value }) => [key, value ?? '']));
    // Tools copy this to a file that they make from a converted one, where it no longer holds.
    metadata.delete(LAYOUT_KEY);
    const root = parquetSchema(footer);
    const leaves = root.children.flatMap(leavesOf);
    const plans = await Promise.all(root.children.map((child) => planOf(child, 0, metadata)));
    const codecs = await loadCodecs(footer.row_groups);

    function chunkOf(group: RowGroup, leaf: SchemaTree): Chunk {
      const { meta_data: meta, file_path: elsewhere } = group.columns[leaves.indexOf(leaf)] ?? {};
      const decompress = meta && codecs.get(meta.codec);
      check(decompress && !elsewhere && meta.type === leaf.element.type, 'a row group does not match the schema');
      const path = [...getTreePath(root, leaf.path.slice(0, -1)), leaf];
      const repeats = path.slice(1).some(({ element }) => element.repetition_type === 'REPEATED');
      check(repeats || meta.num_values === group.num_rows, 'a column is not as long as its row group');
      return { file, meta, decompress, path };
    }

    function* batches(most = WINDOW_ROWS): Generator<TypedBatch> {
      for (const group of footer.row_groups) {
        const rows = Number(group.num_rows);
        const step = Math.max(
          1,
          Math.min(most, Math.ceil((rows * WINDOW_BYTES) / (Number(group.total_byte_size) || 1))),
        );
        const takes: Take[] = [];
        for (let start = 0; start < rows; start += step) {
          const length = Math.min(step, rows - start);
          const array = (field: number): PlainArray => {
            takes[field] ??= plans[field].open((leaf) => chunkOf(group, leaf));
            return takes[field](length);
          };
          yield { length, mapped: false, array };
        }
      }
    }

    const fields = plans.map((plan) => plan.field);
    const format = metadata.has('geo') ? 'GeoParquet' : 'Parquet';
    const close = (): void => file.close();
    return await typedReader(
      { name, format, fields, metadata, batches, explain, signal: context.signal, close },
      options,
    );
  } catch (error) {
    file.close();
    throw explain(error);
  }
};

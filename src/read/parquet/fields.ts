// The fields of a Parquet schema, and how to read each from the chunks of a row group.
import type { FileMetaData, SchemaElement, SchemaTree } from 'hyparquet';
import { getSchemaPath, getTreePath } from 'hyparquet/src/schema.js';
import type { Codecs } from '../../engine/codecs.js';
import type { FileBytes } from '../../files/file-bytes.js';
import { extension, JSON_EXTENSION } from '../../table/geometry.js';
import { check } from '../../table/open/damage.js';
import { bytesOf, type PlainArray } from '../../table/open/plain.js';
import { FLOAT64, Kind, PARQUET_INTERVAL, type ShapeField } from '../../table/open/shape.js';
import type { TypedBatch } from '../typed/reader.js';
import { pageCodec } from './codecs.js';
import { ColumnCursor } from './cursor.js';
import { chunkPlace, type RowGroup } from './footer.js';
import { logicalArray, shapeOf } from './logical.js';
import type { Chunk } from './pages.js';

const MAX_SCHEMA_DEPTH = 64;
/** Nested rows can be passed over only by assembling them, which is done this many at a time. */
const SKIPPED_ROWS = 1 << 14;

/** The next `length` rows, after passing over `skip`. */
export type Take = (length: number, skip: number) => PlainArray;

export interface ParquetField {
  field: ShapeField;
  /** With `asNumbers`, integers and floats may come as doubles, with NaN for null. */
  open(chunkOf: (leaf: SchemaTree) => Chunk, asNumbers?: boolean): Take;
  /** For a list of numbers: the lists themselves, where `open` gives their JSON text. */
  openLists?(chunkOf: (leaf: SchemaTree) => Chunk): Take;
}

export interface ParquetSchema {
  fields: ShapeField[];
  /** The indexes of the leaves under each field. */
  leaves: number[][];
  open(field: number, group: RowGroup, asNumbers?: boolean): Take;
  openLists(field: number, group: RowGroup): Take | undefined;
}

/** Reads the fields of one row group, each going on from where it ended. */
export function groupReader(schema: ParquetSchema, group: RowGroup, numeric: readonly number[] = []) {
  const [arrays, lists]: [Take[], (Take | undefined)[]] = [[], []];
  return (length: number, skip: number): TypedBatch => ({
    length,
    mapped: false,
    array(field) {
      arrays[field] ??= schema.open(field, group, numeric.includes(field));
      return arrays[field](length, skip);
    },
    lists(field) {
      lists[field] ??= schema.openLists(field, group);
      return lists[field]?.(length, skip);
    },
  });
}

function leavesOf(node: SchemaTree): SchemaTree[] {
  check(node.path.length <= MAX_SCHEMA_DEPTH, `its column types nest more than ${MAX_SCHEMA_DEPTH} deep`);
  return node.children.length > 0 ? node.children.flatMap(leavesOf) : [node];
}

const isNested = ({ repetition_type, converted_type, logical_type }: SchemaElement): boolean =>
  repetition_type === 'REPEATED' || /^(LIST|MAP|VARIANT)/.test(converted_type ?? logical_type?.type ?? '');

/** Parquet's own geometry types name their CRS, or the metadata key that holds it. */
function fieldMetadata({ logical_type: logical, converted_type }: SchemaElement, metadata: Map<string, string>) {
  if (converted_type === 'INTERVAL') return new Map([[PARQUET_INTERVAL, '']]);
  if (converted_type === 'JSON') return extension(JSON_EXTENSION);
  if (logical?.type !== 'GEOMETRY' && logical?.type !== 'GEOGRAPHY') return undefined;
  const crs = metadata.get(logical.crs?.replace(/^projjson:/, '') ?? '') ?? logical.crs;
  return extension('geoarrow.wkb', crs?.startsWith('{') ? `{"crs":${crs}}` : JSON.stringify({ crs }));
}

function skipping(take: (length: number) => PlainArray): Take {
  return (length, skip) => {
    for (let left = skip; left > 0; left -= SKIPPED_ROWS) take(Math.min(left, SKIPPED_ROWS));
    return take(length);
  };
}

function flatField(node: SchemaTree, metadata: Map<string, string>): ParquetField {
  const { element } = node;
  const shape = shapeOf(element);
  const isNumeric =
    (shape.typeId === Kind.Int && shape.isSigned) ||
    shape.typeId === Kind.Duration ||
    (shape.typeId === Kind.Float && shape.precision !== 0);
  return {
    field: { name: element.name, type: shape, metadata: fieldMetadata(element, metadata) },
    open(chunkOf, asNumbers) {
      const cursor = new ColumnCursor(chunkOf(node));
      // A structure is null where its parts are, so those keep their bitmaps.
      const givesDoubles = isNumeric && node.path.length === 1 && (asNumbers || element.type === 'DOUBLE');
      return (length, skip) => {
        cursor.skip(skip);
        if (!givesDoubles) return logicalArray(cursor.take(length), element);
        return { shape: FLOAT64, length, bytes: bytesOf(cursor.takeNumbers(length)), children: [] };
      };
    },
  };
}

async function nestedField(node: SchemaTree, depth: number): Promise<ParquetField> {
  const [{ nestedCursor }, { ListCursor, numberItems }] = await Promise.all([
    import('./nested.js'),
    import('./lists.js'),
  ]);
  const field = { name: node.element.name, type: { typeId: Kind.Utf8 }, metadata: extension(JSON_EXTENSION) };
  const open: ParquetField['open'] = (chunkOf) => skipping(nestedCursor(node, depth, leavesOf(node).map(chunkOf)));
  const leaf = numberItems(node);
  if (!leaf) return { field, open };
  const taking = (form: 'lists' | 'text') => (chunkOf: (leaf: SchemaTree) => Chunk) => {
    const cursor = new ListCursor(chunkOf(leaf));
    return cursor[form].bind(cursor);
  };
  const isFloat = leaf.element.type === 'FLOAT' || leaf.element.type === 'DOUBLE';
  return { field, open: isFloat ? taking('text') : open, openLists: taking('lists') };
}

async function fieldOf(node: SchemaTree, depth: number, metadata: Map<string, string>): Promise<ParquetField> {
  const { element, children } = node;
  const { name } = element;
  if (isNested(element)) return nestedField(node, depth);
  if (children.length === 0) return flatField(node, metadata);
  const inner = depth + Number(element.repetition_type === 'OPTIONAL');
  const parts = await Promise.all(children.map((child) => fieldOf(child, inner, metadata)));
  const shape = { typeId: Kind.Struct, children: parts.map((part) => part.field) };
  return {
    field: { name, type: shape },
    open(chunkOf) {
      const takes = parts.map((part) => part.open(chunkOf));
      return (length, skip) => ({
        shape,
        length,
        bytes: new Uint8Array(0),
        children: takes.map((take) => take(length, skip)),
      });
    },
  };
}

export async function readSchema(
  elements: FileMetaData['schema'],
  metadata: Map<string, string>,
  file: FileBytes,
  codecs: Codecs,
): Promise<ParquetSchema> {
  const [root] = getSchemaPath(elements, []);
  const indexes = new Map(root.children.flatMap(leavesOf).map((leaf, index) => [leaf, index]));
  const fields = await Promise.all(root.children.map((child) => fieldOf(child, 0, metadata)));

  function chunkOf(group: RowGroup, leaf: SchemaTree): Chunk {
    const place = chunkPlace(file, group, indexes.get(leaf) as number);
    check(place.type === leaf.element.type, 'a row group does not match the schema');
    const path = [...getTreePath(root, leaf.path.slice(0, -1)), leaf];
    const repeats = path.slice(1).some(({ element }) => element.repetition_type === 'REPEATED');
    check(repeats || place.values === group.rows, 'a column is not as long as its row group');
    return { file, place, decompress: pageCodec(place.codec, codecs), path };
  }

  return {
    fields: fields.map(({ field }) => field),
    leaves: root.children.map((child) => leavesOf(child).map((leaf) => indexes.get(leaf) as number)),
    open: (field, group, asNumbers) => fields[field].open((leaf) => chunkOf(group, leaf), asNumbers),
    openLists: (field, group) => fields[field].openLists?.((leaf) => chunkOf(group, leaf)),
  };
}

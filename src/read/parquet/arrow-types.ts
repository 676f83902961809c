// Types that Parquet lacks. Arrow's writers store their bare values, and put the Arrow schema in the file's metadata.
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { getSchemaPath } from 'hyparquet/src/schema.js';
import { FlatTable } from '../../table/open/flatbuffer.js';
import { readSchema } from '../../table/open/schema.js';
import { ARROW_SCHEMA_KEY, Kind, type Shape, type ShapeField } from '../../table/open/shape.js';

export interface TypedElement extends SchemaElement {
  /** The values are laid out as in an Arrow array of this type. */
  arrow?: Shape;
}

function isStoredBare({ type, type_length, logical_type, converted_type }: SchemaElement, shape: Shape): boolean {
  if (shape.typeId === Kind.Duration) return type === 'INT64';
  const isBare = type === 'FIXED_LEN_BYTE_ARRAY' && type_length === 16 && !logical_type && !converted_type;
  return isBare && shape.bitWidth === 128;
}

function mark(nodes: SchemaTree[], fields: readonly ShapeField[]): void {
  for (const [at, { element, children }] of nodes.entries()) {
    const { name, type: shape } = fields[at] ?? {};
    if (!shape || name !== element.name) continue;
    if (shape.typeId === Kind.Struct) mark(children, shape.children ?? []);
    else if (isStoredBare(element, shape)) (element as TypedElement).arrow = shape;
  }
}

/** Marks the durations and 128-bit integers among `elements`. A schema that cannot be read leaves them as stored. */
export function markArrowTypes(elements: SchemaElement[], metadata: Map<string, string>): void {
  const message = Buffer.from(metadata.get(ARROW_SCHEMA_KEY) ?? '', 'base64');
  metadata.delete(ARROW_SCHEMA_KEY);
  if (message.length === 0) return;
  try {
    // The message follows its length, and in all but the oldest files a continuation mark.
    const header = FlatTable.root(message.subarray(message.readInt32LE() === -1 ? 8 : 4)).table(2);
    if (header) mark(getSchemaPath(elements, [])[0].children, readSchema(header).fields);
  } catch {}
}

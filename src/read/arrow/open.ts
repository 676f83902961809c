// Arrow IPC files and streams. Columns of doubles are views of the mapped file.
import type { RunContext } from '../../context.js';
import { readLayout } from '../../table/layout.js';
import { openStoredTable } from '../../table/open/batches.js';
import { check, explainDamage } from '../../table/open/damage.js';
import { readRows, viewAs } from '../../table/open/plain.js';
import { Kind, plainShape, type ShapeField } from '../../table/open/shape.js';
import type { StoredBatch } from '../../table/open/stored.js';
import { quote } from '../../text/wording.js';
import type { OpenReader } from '../reader.js';
import { type TypedBatch, type TypedTable, typedReader } from '../typed/reader.js';

/** A long batch is read in windows. What is made from one this small reuses memory, where fresh pages would be slow. */
const WINDOW_ROWS = 1 << 18;
const WINDOW_BYTES = 2 ** 29;

function windowRows({ length, byteLength }: StoredBatch): number {
  // Bitmaps need no shifting when a window starts on a multiple of 8.
  return Math.min(WINDOW_ROWS, 8 * Math.ceil((length * WINDOW_BYTES) / Math.max(1, byteLength) / 8));
}

/** The fields and batches of a typed table, from stored ones. */
export function storedContents(
  name: string,
  stored: { fields: readonly ShapeField[]; metadata: Map<string, string>; batches: StoredBatch[] },
  warn: RunContext['warn'],
): Pick<TypedTable, 'name' | 'fields' | 'metadata' | 'batches'> {
  const { metadata } = stored;
  const layout = readLayout(metadata, name);
  const rowField = stored.fields.findIndex((field) => field.name === layout?.sourceRowField);
  if (layout) {
    const type = stored.fields[rowField]?.type;
    check(type?.typeId === Kind.Int && type.bitWidth === 64, `its column ${layout.sourceRowField} is missing`);
  }

  const shown = stored.fields.flatMap(({ name: fieldName, type: shape, metadata }, index) => {
    const type = plainShape(shape);
    if (!type) warn(`${name}: the column ${quote(fieldName)} is left out, since unions and list views are not read.`);
    return type && index !== rowField ? [{ index, field: { name: fieldName, type, metadata } }] : [];
  });

  function* batches(most?: number): Generator<TypedBatch> {
    for (const batch of stored.batches) {
      const arrays = batch.arrays();
      // A converted file's rows are sorted within each batch, so its batches stay whole.
      const step = most ?? (layout ? batch.length : windowRows(batch));
      for (let start = 0; start < batch.length; start += step) {
        const length = Math.min(step, batch.length - start);
        yield {
          length,
          mapped: batch.mapped,
          array: (field) => readRows(arrays[shown[field].index], start, length),
          sourceRows: layout && (() => viewAs(BigInt64Array, readRows(arrays[rowField], start, length).bytes)),
        };
      }
    }
  }
  return { name, fields: shown.map(({ field }) => field), metadata, batches };
}

export const openArrow: OpenReader = async (source, options, kernel, context) => {
  const explain = (error: unknown): unknown => explainDamage(source.name, 'Arrow', error);
  const file = kernel.openFile(await source.localPath());
  try {
    const { format, schema, batches } = await openStoredTable(file);
    const table = {
      ...storedContents(source.name, { ...schema, batches }, context.warn),
      format: `Arrow ${format}`,
      explain,
      signal: context.signal,
      close: () => file.close(),
    };
    return await typedReader(table, options);
  } catch (error) {
    file.close();
    throw explain(error);
  }
};

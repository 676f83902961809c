// Stored Arrow batches as the fields and batches of a typed table.
import type { RunContext } from '../../context.js';
import { readLayout } from '../../table/layout.js';
import { check } from '../../table/open/damage.js';
import { readRows, viewAs } from '../../table/open/plain.js';
import { Kind, plainShape, type ShapeField } from '../../table/open/shape.js';
import type { StoredArray, StoredBatch } from '../../table/open/stored.js';
import { quote } from '../../text/wording.js';
import type { RowWindow } from '../typed/parts.js';
import type { TypedBatch, TypedTable } from '../typed/reader.js';

/** A long batch is read in windows. What is made from one this small reuses memory, where fresh pages would be slow. */
const WINDOW_ROWS = 1 << 18;
const WINDOW_BYTES = 2 ** 29;

function windowRows({ length, byteLength }: StoredBatch): number {
  // Bitmaps need no shifting when a window starts on a multiple of 8.
  return Math.min(WINDOW_ROWS, 8 * Math.ceil((length * WINDOW_BYTES) / Math.max(1, byteLength) / 8));
}

export interface StoredContents extends Pick<TypedTable, 'name' | 'fields' | 'metadata' | 'batches'> {
  windows(): Iterable<RowWindow>;
  batchAt(window: RowWindow): TypedBatch;
}

export function storedContents(
  name: string,
  stored: { fields: readonly ShapeField[]; metadata: Map<string, string>; batches: StoredBatch[] },
  warn: RunContext['warn'],
): StoredContents {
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

  function* windows(most?: number): Generator<RowWindow> {
    let before = 0;
    for (const [group, batch] of stored.batches.entries()) {
      // A converted file's rows are sorted within each batch, so its batches stay whole.
      const step = most ?? (layout ? batch.length : windowRows(batch));
      for (let start = 0; start < batch.length; start += step) {
        yield { group, start, length: Math.min(step, batch.length - start), before: before + start };
      }
      before += batch.length;
    }
  }

  /** What has been decompressed of a batch, kept until its last window. */
  let inHand: { group: number; arrays: StoredArray[] } | undefined;

  function batchAt({ group, start, length }: RowWindow): TypedBatch {
    const batch = stored.batches[group];
    const arrays = inHand?.group === group ? inHand.arrays : batch.arrays();
    inHand = start + length < batch.length ? { group, arrays } : undefined;
    return {
      length,
      mapped: batch.mapped,
      array: (field) => readRows(arrays[shown[field].index], start, length),
      sourceRows: layout && (() => viewAs(BigInt64Array, readRows(arrays[rowField], start, length).bytes)),
    };
  }

  function* batches(most?: number): Generator<TypedBatch> {
    for (const window of windows(most)) yield batchAt(window);
    inHand = undefined;
  }
  return { name, fields: shown.map(({ field }) => field), metadata, batches, windows, batchAt };
}

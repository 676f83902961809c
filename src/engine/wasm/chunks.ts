// Rows on their way to the workers, cut into chunks. A worker reads for itself the columns that lie in a file, and the
// rest is copied through a small shared buffer.
import type { FilePlace, PointBatch, PointColumns } from '../../table/points.js';

export const CHUNK_BYTES = 2 ** 22;
/** The kernel's block. Cuts fall between blocks, so only a batch's last one is short. */
const BLOCK_ROWS = 128;

export interface Slice extends Pick<PointColumns, 'weights' | 'used' | 'sourceRows'> {
  length: number;
  values: (Float64Array | FilePlace)[];
}

/** The most that a row takes in a chunk: its values, weight, place in the input and used flag. */
const packedRowBytes = (width: number): number => 8 * (width + 3);

function slice(columns: PointColumns, start: number, end: number): Slice {
  const { places, weights, used, sourceRows } = columns;
  return {
    length: end - start,
    values:
      places?.map((place) => ({ ...place, offset: place.offset + 8 * start })) ??
      columns.values.map((column) => column.subarray(start, end)),
    weights: weights?.subarray(start, end),
    used: used?.subarray(start, end),
    sourceRows: typeof sourceRows === 'number' ? sourceRows + start : sourceRows.subarray(start, end),
  };
}

export const rowsIn = (chunk: readonly Slice[]): number => chunk.reduce((sum, { length }) => sum + length, 0);

/** Lists of slices with at most `mostRows` rows in all. A batch is loaded only when its turn comes. */
export function* cutIntoChunks(batches: PointBatch[], width: number, mostRows: number): Generator<Slice[]> {
  const capacity = Math.max(BLOCK_ROWS, Math.min(mostRows, CHUNK_BYTES / packedRowBytes(width)));
  let chunk: Slice[] = [];
  let free = capacity;
  for (const batch of batches.filter(({ length }) => length > 0)) {
    const columns = batch.load();
    for (let start = 0; start < batch.length; ) {
      const end = Math.min(batch.length, start + Math.floor(free / BLOCK_ROWS) * BLOCK_ROWS);
      chunk.push(slice(columns, start, end));
      free -= end - start;
      start = end;
      if (free >= BLOCK_ROWS) continue;
      yield chunk;
      [chunk, free] = [[], capacity];
    }
  }
  if (chunk.length > 0) yield chunk;
}

/** The same rows as views of `buffer`, which a message shares where it would copy the whole of any other. */
export function packChunk(chunk: readonly Slice[], buffer: SharedArrayBuffer): Slice[] {
  let at = 0;
  function copy<View extends Float64Array | BigInt64Array | Uint8Array>(
    Type: new (buffer: SharedArrayBuffer, offset: number, length: number) => View,
    view: View,
  ): View {
    new Uint8Array(buffer, at).set(new Uint8Array(view.buffer, view.byteOffset, view.byteLength));
    const packed = new Type(buffer, at, view.length);
    at += 8 * Math.ceil(view.byteLength / 8);
    return packed;
  }
  return chunk.map(({ length, values, weights, used, sourceRows }) => ({
    length,
    values: values.map((column) => ('descriptor' in column ? column : copy<Float64Array>(Float64Array, column))),
    weights: weights && copy<Float64Array>(Float64Array, weights),
    used: used && copy<Uint8Array>(Uint8Array, used),
    sourceRows: typeof sourceRows === 'number' ? sourceRows : copy<BigInt64Array>(BigInt64Array, sourceRows),
  }));
}

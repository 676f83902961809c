// Column buffers that a consumer has finished with, to be parsed into again. Left to the garbage collector, they cost
// a full collection for every few dozen megabytes.
import type { Column } from '../../table/column.js';

const MAX_SPARE_BUFFERS = 1024;

const lent = new WeakSet<ArrayBufferLike>();
const spare: ArrayBuffer[][] = [];

export function buffersOf(columns: readonly Column[]): ArrayBuffer[] {
  return columns
    .flatMap((column) => Object.values(column).filter(ArrayBuffer.isView))
    .map((array) => array.buffer as ArrayBuffer);
}

export function lend(columns: readonly Column[]): void {
  for (const buffer of buffersOf(columns)) lent.add(buffer);
}

/** Says that nothing will look at these columns again. Those that the text reader did not make are left alone. */
export function giveBack(columns: readonly Column[]): void {
  const buffers = buffersOf(columns).filter((buffer) => lent.delete(buffer));
  if (buffers.length > 0 && buffers.length * spare.length < MAX_SPARE_BUFFERS) spare.push(buffers);
}

/** The buffers of one earlier segment, if there are any. */
export const takeSpare = (): ArrayBuffer[] => spare.pop() ?? [];

export function dropSpare(): void {
  spare.length = 0;
}

/** Room for `bytes`, not cleared: a buffer out of `buffers` that is about that size, or else a new one. */
export function roomIn(buffers: ArrayBuffer[], bytes: number): ArrayBuffer {
  const at = buffers.findIndex(({ byteLength }) => byteLength >= bytes && byteLength < 1.25 * bytes);
  // A little over, so that it also fits the next segment.
  return at < 0 ? (Buffer.allocUnsafeSlow(Math.ceil(1.02 * bytes)).buffer as ArrayBuffer) : buffers.splice(at, 1)[0];
}

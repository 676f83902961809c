// Buffers that this thread has finished with, to be filled again. Fresh ones cost a page fault every 4 KB, and a full
// garbage collection for every few dozen megabytes.
import { isMainThread } from 'node:worker_threads';
import type { Column } from '../table/column.js';

/** A worker needs one part's worth, and the main thread holds what is on its way to them all. */
const MAX_SPARE_BYTES = (isMainThread ? 64 : 12) << 20;
const MAX_SPARE_BUFFERS = 512;
/** Smaller ones come from the allocator's own free lists. */
const LEAST_SPARE_BYTES = 16 << 10;

const lent = new WeakSet<ArrayBufferLike>();
const spare: ArrayBuffer[] = [];
let spareBytes = 0;

export function buffersOf(columns: readonly (Column | undefined)[]): ArrayBufferLike[] {
  return columns.flatMap((column) => {
    if (!column || column.type === 'arrow') return [];
    if (column.type === 'text') return [column.bytes.buffer, column.offsets.buffer];
    return column.stored ? [] : [column.values.buffer];
  });
}

/** Nothing else may hold the buffer. */
export function addSpare(buffer: ArrayBuffer): void {
  if (buffer.byteLength < LEAST_SPARE_BYTES) return;
  spare.push(buffer);
  spareBytes += buffer.byteLength;
  while (spareBytes > MAX_SPARE_BYTES || spare.length > MAX_SPARE_BUFFERS) takeAt(0);
}

function takeAt(index: number): ArrayBuffer {
  const [buffer] = spare.splice(index, 1);
  spareBytes -= buffer.byteLength;
  return buffer;
}

/** A buffer of at least `bytes`, not cleared. */
export function allocate(bytes: number): ArrayBuffer {
  const at = spare.findLastIndex(({ byteLength }) => byteLength >= bytes && byteLength < 1.25 * bytes);
  // A little over, so that it also fits the next part.
  const buffer = at < 0 ? (Buffer.allocUnsafeSlow(Math.ceil(1.02 * bytes)).buffer as ArrayBuffer) : takeAt(at);
  lent.add(buffer);
  return buffer;
}

/** A buffer of its own, so that it can move to another thread. */
export function joinChunks(pieces: Uint8Array[]): Uint8Array {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const bytes = new Uint8Array(allocate(length), 0, length);
  let at = 0;
  for (const piece of pieces) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}

/** Lets columns that came from a worker be given back. */
export function lend(columns: readonly (Column | undefined)[]): void {
  for (const buffer of buffersOf(columns)) if (buffer instanceof ArrayBuffer) lent.add(buffer);
}

/** Says that nothing will look at this buffer again. One that was not allocated or lent here is left alone. */
export function release(buffer: ArrayBufferLike): void {
  if (lent.delete(buffer)) addSpare(buffer as ArrayBuffer);
}

export function giveBack(columns: readonly Column[]): void {
  for (const buffer of buffersOf(columns)) release(buffer);
}

/** Spare buffers of about these sizes, to send to the worker that will need them. */
export function takeSpare(sizes: readonly number[]): Uint8Array[] {
  return sizes.flatMap((bytes) => {
    const at = spare.findLastIndex(({ byteLength }) => Math.abs(byteLength - bytes) < bytes / 4);
    return at < 0 ? [] : [new Uint8Array(takeAt(at))];
  });
}

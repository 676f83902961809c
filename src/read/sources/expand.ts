// Decompresses a stream of chunks. On the native backend that is all that its thread does.
import type { Codecs, StreamCodec } from '../../engine/codecs.js';
import { allocate } from '../spare-buffers.js';

/** Pieces start small, since most reads of a file want only its head. */
const FIRST_PIECE_BYTES = 1 << 17;
/** The codec's thread waits for the event loop after each piece, which on busy cores takes as long as a megabyte. */
const PIECE_BYTES = 8 << 20;
const NO_BYTES = new Uint8Array(0);

export interface Expansion {
  /** Told how many compressed bytes have been decoded so far. */
  onDecoded?(bytes: number): void;
  /** Told, at the end, of bytes after the compressed data that are not padding. */
  onStray?(bytes: number): void;
}

/** The next value is made while the last is in use. */
async function* oneAhead<Value>(values: AsyncGenerator<Value>): AsyncGenerator<Value> {
  try {
    for (let next = await values.next(); !next.done; ) {
      const coming = values.next();
      coming.catch(() => {});
      yield next.value;
      next = await coming;
    }
  } finally {
    await values.return(undefined);
  }
}

async function* withEnd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<[chunk: Uint8Array, last: boolean]> {
  for await (const chunk of chunks) yield [chunk, false];
  yield [NO_BYTES, true];
}

async function* pieces(
  codec: StreamCodec,
  chunks: AsyncIterable<Uint8Array>,
  codecs: Codecs,
  { onDecoded, onStray }: Expansion,
): AsyncGenerator<Uint8Array> {
  const stream = codecs.openStream(codec);
  let piece = new Uint8Array(FIRST_PIECE_BYTES);
  let filled = 0;
  let given = 0;
  try {
    for await (const [chunk, last] of oneAhead(withEnd(chunks))) {
      given += chunk.length;
      for (let input = chunk; ; input = NO_BYTES) {
        const [written, waiting, stray] = await stream.fill(input, last, piece.subarray(filled));
        onDecoded?.(given - waiting);
        filled += written;
        if (filled < piece.length) {
          if (last && stray > 0) onStray?.(stray);
          break;
        }
        const length = Math.min(2 * piece.length, PIECE_BYTES);
        yield piece;
        [piece, filled] = [new Uint8Array(allocate(length), 0, length), 0];
      }
    }
    if (filled > 0) yield piece.subarray(0, filled);
  } finally {
    stream.free();
  }
}

/** Reads every member of a gzip file and every frame of a zstd file. */
export function expand(
  codec: StreamCodec,
  chunks: AsyncIterable<Uint8Array>,
  codecs: Codecs,
  expansion: Expansion = {},
): AsyncIterable<Uint8Array> {
  return oneAhead(pieces(codec, chunks, codecs, expansion));
}

import { pipeline, type Transform } from 'node:stream';
import { createGunzip, createInflateRaw, type ZlibOptions } from 'node:zlib';

/** zlib works on a pool thread; large pieces and a deep queue keep it busy while the main thread parses. */
const PIECES = { chunkSize: 1 << 20, readableHighWaterMark: 8 << 20 } as ZlibOptions;

function through(chunks: AsyncIterable<Uint8Array>, transform: Transform): AsyncIterable<Uint8Array> {
  // A failure anywhere destroys the transform with its error, which the reader then meets.
  return pipeline(chunks, transform, () => {});
}

/** Reads every member, as `cat a.gz b.gz` and bgzip make them. */
export const gunzip = (chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> =>
  through(chunks, createGunzip(PIECES));

export const inflate = (chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> =>
  through(chunks, createInflateRaw(PIECES));

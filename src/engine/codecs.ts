// Compression as both backends offer it. Bad bytes throw a plain Error, whose message completes "it is damaged (...)".

export type BlockCodec = 'zstd' | 'snappy' | 'lz4-block' | 'lz4-frame' | 'gzip' | 'zlib';
export type StreamCodec = 'gzip' | 'deflate' | 'zstd';

export interface Decompressor {
  /**
   * Adds `input` and decompresses into `output`, off the event loop where it can. When fewer bytes are written than fit,
   * it needs more input or, after the `last`, has ended. `waiting` is the input not yet decoded, and `stray` counts the
   * bytes after the compressed data that are not padding.
   */
  fill(
    input: Uint8Array,
    last: boolean,
    output: Uint8Array,
  ): Promise<[written: number, waiting: number, stray: number]>;
  /** Not while a `fill` is under way. */
  free(): void;
}

export interface Codecs {
  /** Writes one block to the start of `output`, and returns its length. Blocks the thread. */
  decompress(codec: BlockCodec, input: Uint8Array, output: Uint8Array): number;
  /** The same. `output` needs `compressBound` bytes. Only native zstd has levels, so the backends' bytes differ. */
  compress(codec: 'zstd' | 'snappy', input: Uint8Array, level: number, output: Uint8Array): number;
  openStream(codec: StreamCodec): Decompressor;
}

/** The most that `length` bytes compress to. Snappy's bound is the larger. */
export const compressBound = (length: number): number => 128 + length + Math.ceil(length / 6);

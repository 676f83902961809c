// Parquet's names for compression.
import type { Codecs } from '../../engine/codecs.js';
import { Unsupported } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';

/** Fills `output` from its start, and returns how much. */
export type Decompress = (input: Uint8Array, output: Uint8Array) => number;

const GZIP_START = 0x1f;

/** Hadoop puts both sizes before each block; other writers of this codec did not. */
function hadoopLz4({ decompress }: Codecs, input: Uint8Array, output: Uint8Array): number {
  const view = dataView(input);
  const blocks: Uint8Array[] = [];
  let at = 0;
  let total = 0;
  for (; at + 8 <= input.length; at += 8 + view.getUint32(at + 4)) {
    total += view.getUint32(at);
    blocks.push(input.subarray(at + 8, at + 8 + view.getUint32(at + 4)));
  }
  const isFramed = at === input.length && total === output.length;
  return (isFramed ? blocks : [input]).reduce(
    (filled, block) => filled + decompress('lz4-block', block, output.subarray(filled)),
    0,
  );
}

function brotli(input: Uint8Array, output: Uint8Array): number {
  const { brotliDecompressSync } = process.getBuiltinModule('node:zlib');
  return brotliDecompressSync(input, { maxOutputLength: output.length }).copy(output);
}

/** Undefined for pages that are not compressed. */
export function pageCodec(codec: string, codecs: Codecs): Decompress | undefined {
  const { decompress } = codecs;
  switch (codec) {
    case 'UNCOMPRESSED':
      return undefined;
    case 'SNAPPY':
      return (input, output) => decompress('snappy', input, output);
    case 'ZSTD':
      return (input, output) => decompress('zstd', input, output);
    case 'GZIP':
      return (input, output) => decompress(input[0] === GZIP_START ? 'gzip' : 'zlib', input, output);
    case 'BROTLI':
      return brotli;
    case 'LZ4_RAW':
      return (input, output) => decompress('lz4-block', input, output);
    case 'LZ4':
      return (input, output) => hadoopLz4(codecs, input, output);
    default:
      throw new Unsupported(`is compressed with ${codec ?? 'an unknown codec'}`, 'Write it again with zstd or Snappy.');
  }
}

import { brotliDecompressSync, unzipSync } from 'node:zlib';
import { check, Damage } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';
import { decodeLz4Block } from '../../table/open/lz4.js';

export type Decompress = (input: Uint8Array, length: number) => Uint8Array;

function lz4Block(input: Uint8Array, length: number): Uint8Array {
  const output = new Uint8Array(length);
  return output.subarray(0, decodeLz4Block(input, 0, input.length, output, 0));
}

/** Hadoop puts both sizes before each block; other writers of this codec did not. */
function hadoopLz4(input: Uint8Array, length: number): Uint8Array {
  const view = dataView(input);
  const blocks: [start: number, end: number][] = [];
  let at = 0;
  let total = 0;
  for (; at + 8 <= input.length; at += 8 + view.getUint32(at + 4)) {
    total += view.getUint32(at);
    blocks.push([at + 8, at + 8 + view.getUint32(at + 4)]);
  }
  if (at !== input.length || total !== length) return lz4Block(input, length);
  const output = new Uint8Array(length);
  return output.subarray(
    0,
    blocks.reduce((filled, [start, end]) => decodeLz4Block(input, start, end, output, filled), 0),
  );
}

async function snappy(): Promise<Decompress> {
  const uncompress = (await import('hysnappy')).snappyUncompressor();
  return (input, length) => {
    // The decoder writes as many bytes as the block declares, whatever room it was given.
    let declared = 0;
    for (let at = 0; at < 5; at++) {
      declared += (input[at] & 0x7f) * 128 ** at;
      if (input[at] < 0x80) break;
    }
    check(declared === length && length <= 32 * input.length, 'a Snappy block has the wrong length');
    return uncompress(input, length);
  };
}

export async function loadCodec(codec: string): Promise<Decompress> {
  switch (codec) {
    case 'UNCOMPRESSED':
      return (input) => input;
    case 'SNAPPY':
      return snappy();
    case 'ZSTD':
      return (await import('../../table/open/zstd.js')).decompressZstd;
    case 'GZIP':
      return (input, length) => unzipSync(input, { maxOutputLength: length + 1 });
    case 'BROTLI':
      return (input, length) => brotliDecompressSync(input, { maxOutputLength: length + 1 });
    case 'LZ4_RAW':
      return lz4Block;
    case 'LZ4':
      return hadoopLz4;
    default:
      throw new Damage(`its compression, ${codec}, is not one that is read`);
  }
}

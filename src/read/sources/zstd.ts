// fzstd decodes the blocks. The frames (RFC 8878) are walked here, since it checks no checksum and would expand all
// that it is given at once.
import { setImmediate } from 'node:timers/promises';
import { Decompress } from 'fzstd';
import xxhash, { type XXHash } from 'xxhash-wasm';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const BLOCK_HEADER_BYTES = 3;
const RUN_BLOCK = 1;
const SKIP_STEP = 1 << 20;

class ByteQueue {
  private held: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Uint8Array>) {}

  async has(count: number): Promise<boolean> {
    while (this.held.length < count) {
      const next = await this.chunks.next();
      if (next.done) return false;
      this.held = Buffer.concat([this.held, next.value]);
    }
    return true;
  }

  async take(count: number): Promise<Buffer> {
    if (!(await this.has(count))) throw new Error('unexpected end');
    const taken = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return taken;
  }
}

async function* frameBlocks(queue: ByteQueue, magic: Buffer, hash: XXHash<bigint>): AsyncIterable<Uint8Array> {
  const descriptor = await queue.take(1);
  const [flags] = descriptor;
  const singleSegment = (flags >> 5) & 1;
  const contentSizeBytes = flags >> 6 ? 1 << (flags >> 6) : singleSegment;
  const checksumBytes = flags & 4;
  if (flags & 3) throw new Error('it needs a dictionary');
  const blocks: Uint8Array[] = [];
  const decoder = new Decompress((block) => blocks.push(block));
  const rest = await queue.take(1 - singleSegment + contentSizeBytes + BLOCK_HEADER_BYTES);
  let piece: Buffer = Buffer.concat([magic, descriptor, rest]);
  decoder.push(piece);
  for (let last = false; !last; ) {
    const header = piece.readUIntLE(piece.length - BLOCK_HEADER_BYTES, BLOCK_HEADER_BYTES);
    const size = ((header >> 1) & 3) === RUN_BLOCK ? 1 : header >> 3;
    last = (header & 1) === 1;
    piece = await queue.take(size + (last ? checksumBytes : BLOCK_HEADER_BYTES));
    decoder.push(piece, last);
    for (const block of blocks.splice(0)) {
      hash.update(block);
      if (block.length > 0) yield block;
    }
    await setImmediate();
  }
  if (checksumBytes > 0 && piece.readUInt32LE(piece.length - checksumBytes) !== Number(hash.digest() & 0xffffffffn)) {
    throw new Error('incorrect checksum');
  }
}

export async function* unzstd(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const { create64 } = await xxhash();
  const iterator = chunks[Symbol.asyncIterator]();
  const queue = new ByteQueue(iterator);
  try {
    while (await queue.has(1)) {
      const magic = await queue.take(4);
      if (magic.readUInt32LE() === FRAME_MAGIC) yield* frameBlocks(queue, magic, create64());
      else if (magic.readUInt32LE() >>> 4 !== SKIPPABLE_MAGIC) throw new Error('stray bytes follow a frame');
      else {
        const size = (await queue.take(4)).readUInt32LE();
        for (let left = size; left > 0; left -= SKIP_STEP) await queue.take(Math.min(left, SKIP_STEP));
      }
    }
  } finally {
    await iterator.return?.();
  }
}

// XML as UTF-8, whatever it was written in.

import type { Source } from '../../files/source.js';
import { decodeWide, detectEncoding, isWide, toUtf8 } from '../delimited/encoding.js';

const HEAD_BYTES = 1 << 16;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');
/** No encoding uses a byte below this inside a character. */
const FIRST_TRAILING_BYTE = 0x30;

export interface Decoding {
  encoding?: string;
  onStored(bytes: number): void;
}

/** The text as UTF-8, without a byte-order mark. */
export async function* utf8Chunks(source: Source, { encoding, onStored }: Decoding): AsyncIterable<Uint8Array> {
  const { name } = detectEncoding(await source.head(HEAD_BYTES), encoding, source.name);
  let isFirst = true;
  function decoded(pieces: Uint8Array[]): Uint8Array {
    const { text } = toUtf8(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces), name);
    const isMarked = isFirst && BYTE_ORDER_MARK.equals(text.subarray(0, BYTE_ORDER_MARK.length));
    isFirst = false;
    return isMarked ? text.subarray(BYTE_ORDER_MARK.length) : text;
  }

  let held: Uint8Array[] = [];
  for await (const chunk of isWide(name) ? decodeWide(source.chunks(onStored), name) : source.chunks(onStored)) {
    let end = chunk.findLastIndex((byte) => byte < FIRST_TRAILING_BYTE) + 1;
    // One long string: any ASCII will do, and failing that the chunk waits for the next.
    end ||= chunk.findLastIndex((byte) => byte < 0x80) + 1;
    if (end > 0) {
      yield decoded([...held, chunk.subarray(0, end)]);
      held = [];
    }
    if (end < chunk.length) held.push(new Uint8Array(chunk.subarray(end)));
  }
  if (held.length > 0) yield decoded(held);
}

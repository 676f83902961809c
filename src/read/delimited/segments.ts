// A text is parsed in segments of whole lines. A file's segments are byte ranges, which any thread reads for itself.
import { closeSync, openSync } from 'node:fs';
import type { Source } from '../../files/source.js';
import { readExactly } from '../sources/local.js';
import { joinChunks, release } from '../spare-buffers.js';
import { type Dialect, MAX_RECORD_BYTES } from './dialect.js';
import { decodeWide, isWide } from './encoding.js';
import { CR, getScanner, LF } from './scanner.js';

/** The lines that start from byte `from` up to byte `to`. */
interface FileRange {
  path: string;
  size: number;
  from: number;
  to: number;
}

export interface Segment {
  content: FileRange | Uint8Array;
  first: boolean;
  last: boolean;
  /** How many of the source's stored bytes it and the segments before it cover. */
  stored: number;
}

export const SEGMENT_BYTES = 2 << 20;
/** Read past a range, in the hope that its last line ends there. */
const OVERLAP_BYTES = 1 << 14;
/** Enough to show that a line is over the limit. */
const BEYOND_LIMIT = MAX_RECORD_BYTES + 2;

/** The place after the first line end at or after `from`, or -1. */
function nextLineStart(bytes: Uint8Array, from: number): number {
  for (let at = from; at < bytes.length; at++) if (bytes[at] === LF || bytes[at] === CR) return at + 1;
  return -1;
}

function readRange(file: number, { path, size, from, to }: FileRange, overlap: number): Uint8Array | undefined {
  const offset = Math.max(0, from - 1);
  const bytes = readExactly(file, path, getScanner().reserve(Math.min(size, to + overlap) - offset), offset);
  const start = from === 0 ? 0 : nextLineStart(bytes.subarray(0, to - offset - 1), 0);
  if (start < 0) return bytes.subarray(0, 0);
  const end = nextLineStart(bytes, to - offset - 1);
  if (end < 0 && to + overlap < size && overlap < BEYOND_LIMIT) return undefined;
  return bytes.subarray(start, end < 0 ? bytes.length : end);
}

/** A segment's bytes. Those of a file lie in the scanner's memory, until its next use. */
export function segmentBytes({ content }: Segment): Uint8Array {
  if (content instanceof Uint8Array) return content;
  const file = openSync(content.path, 'r');
  try {
    return readRange(file, content, OVERLAP_BYTES) ?? (readRange(file, content, BEYOND_LIMIT) as Uint8Array);
  } finally {
    closeSync(file);
  }
}

function* fileSegments(path: string, size: number, firstBytes: number, segmentBytes: number): Iterable<Segment> {
  for (let from = 0, to = 0; from < size; from = to) {
    to = from + (from === 0 ? firstBytes : segmentBytes);
    // The last segment is never tiny, so that it holds the last row.
    if (size - to < segmentBytes / 4) to = size;
    yield { content: { path, size, from, to }, first: from === 0, last: to === size, stored: to };
  }
}

async function* streamSegments(
  source: Source,
  encoding: string,
  firstBytes: number,
  segmentBytes: number,
): AsyncIterable<Segment> {
  let stored = 0;
  const chunks = source.chunks((bytes) => {
    stored = bytes;
  });
  let pieces: Uint8Array[] = [];
  let length = 0;
  let first = true;
  for await (let chunk of isWide(encoding) ? decodeWide(chunks, encoding) : chunks) {
    for (let wanted = first ? firstBytes : segmentBytes; length + chunk.length > wanted; wanted = segmentBytes) {
      let cut = nextLineStart(chunk, Math.max(0, wanted - length - 1));
      if (cut < 0 && length + chunk.length > wanted + BEYOND_LIMIT) cut = chunk.length;
      if (cut < 0 || (cut === chunk.length && length <= 2 * wanted)) break;
      const content = joinChunks([...pieces, chunk.subarray(0, cut)]);
      for (const { buffer } of pieces) if (buffer !== chunk.buffer) release(buffer);
      yield { content, first, last: false, stored };
      [pieces, length, first, chunk] = [[], 0, false, chunk.subarray(cut)];
    }
    pieces.push(chunk);
    length += chunk.length;
  }
  yield { content: joinChunks(pieces), first, last: true, stored };
}

/** The first segment holds all that lies above the rows, which no code page stores in over twice its bytes of UTF-8. */
export async function* cutSegments(
  source: Source,
  { encoding, dataStart }: Dialect,
  segmentBytes: number,
): AsyncGenerator<Segment> {
  const { path, size } = source;
  const firstBytes = Math.max(2 * dataStart + 1, segmentBytes);
  if (path !== undefined && size !== undefined && !isWide(encoding))
    yield* fileSegments(path, size, firstBytes, segmentBytes);
  else yield* streamSegments(source, encoding, firstBytes, segmentBytes);
}

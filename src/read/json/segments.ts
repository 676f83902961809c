// Cuts a sequence of records into segments. A cut between lines is certain. Any other is a guess, since the same marks
// may stand inside a record, and the segment before it shows whether it was right.
import { closeSync, openSync } from 'node:fs';
import type { Source } from '../../files/source.js';
import { readExactly } from '../sources/local.js';
import { joinChunks } from '../spare-buffers.js';
import type { Sequence } from './outline.js';
import { LINE_FEED, MAX_VALUE_BYTES, tooLong } from './syntax.js';

export interface JsonSegment {
  content: { path: string; from: number; to: number } | Uint8Array;
  first: boolean;
  last: boolean;
  /** How many of the source's stored bytes it and the segments before it cover. */
  stored: number;
}

const WINDOW_BYTES = 1 << 14;

/** The offset of a record's start in a window, or -1. */
type FindCut = (window: Uint8Array) => number;

function cutFinder({ layout, opening }: Sequence): FindCut {
  if (layout === 'lines') return (window) => window.indexOf(LINE_FEED) + 1 || -1;
  const between = `${opening[0] === '[' ? '\\]' : '\\}'}${layout === 'list' ? '\\s*,\\s*' : '[\\s\\x1e]*'}`;
  // Records mostly start alike, and the objects inside them otherwise.
  const patterns = [opening, opening.slice(0, 1)].map(
    (start) => new RegExp(`${between}(?=${start.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')})`),
  );
  return (window) => {
    const text = Buffer.from(window.buffer, window.byteOffset, window.length).toString('latin1');
    const found = patterns[0].exec(text) ?? patterns[1].exec(text);
    return found ? found.index + found[0].length : -1;
  };
}

function* fileSegments(path: string, size: number, sequence: Sequence, bytes: number): Iterable<JsonSegment> {
  const findCut = cutFinder(sequence);
  const window = Buffer.allocUnsafe(WINDOW_BYTES);

  function cutAfter(from: number): number {
    if (from >= size) return size;
    const file = openSync(path, 'r');
    try {
      for (let at = from; at < size; at += WINDOW_BYTES) {
        if (at - from > MAX_VALUE_BYTES) throw tooLong();
        const cut = findCut(readExactly(file, path, window.subarray(0, size - at), at));
        if (cut >= 0) return at + cut;
      }
      return size;
    } finally {
      closeSync(file);
    }
  }

  for (let from = sequence.start, to = from; to < size; from = to) {
    to = cutAfter(from + bytes);
    yield { content: { path, from, to }, first: from === sequence.start, last: to === size, stored: to };
  }
}

async function* streamSegments(source: Source, sequence: Sequence, bytes: number): AsyncIterable<JsonSegment> {
  const findCut = cutFinder(sequence);
  let [stored, skip, length, first] = [0, sequence.start, 0, true];
  let pieces: Uint8Array[] = [];
  for await (const whole of source.chunks((count) => (stored = count))) {
    let chunk = whole.subarray(skip);
    skip -= whole.length - chunk.length;
    for (let at = Math.max(0, bytes - length); at < chunk.length; at += WINDOW_BYTES) {
      const cut = findCut(chunk.subarray(at, at + WINDOW_BYTES));
      if (cut < 0) continue;
      yield { content: joinChunks([...pieces, chunk.subarray(0, at + cut)]), first, last: false, stored };
      [pieces, length, first, chunk, at] = [[], 0, false, chunk.subarray(at + cut), bytes - WINDOW_BYTES];
    }
    pieces.push(chunk);
    length += chunk.length;
    if (length - bytes > MAX_VALUE_BYTES) throw tooLong();
  }
  yield { content: joinChunks(pieces), first, last: true, stored };
}

export function cutJson(
  source: Source,
  sequence: Sequence,
  segmentBytes: number,
): Iterable<JsonSegment> | AsyncIterable<JsonSegment> {
  const { path, size } = source;
  return path !== undefined && size !== undefined
    ? fileSegments(path, size, sequence, segmentBytes)
    : streamSegments(source, sequence, segmentBytes);
}

/** A file's segment is read into the space that `reserve` gives. */
export function contentOf({ content }: JsonSegment, reserve: (length: number) => Uint8Array): Uint8Array {
  if (content instanceof Uint8Array) return content;
  const file = openSync(content.path, 'r');
  try {
    return readExactly(file, content.path, reserve(content.to - content.from), content.from);
  } finally {
    closeSync(file);
  }
}

// Reads the start of a JSON text to find how its records are laid out.
import { Damage } from '../../table/open/damage.js';
import type { JsonLayout } from './scanner.js';
import {
  COMMA,
  CUT_SHORT,
  closes,
  LINE_FEED,
  MAX_JSON_DEPTH,
  MAX_VALUE_BYTES,
  OPEN_ARRAY,
  opens,
  QUOTE,
  tooDeep,
  tooLong,
} from './syntax.js';

/** Records that can be read in parts. */
export interface Sequence {
  layout: JsonLayout;
  /** The offset and line at which they start. */
  start: number;
  line: number;
  /** The first record's first bytes, up to the end of its first name. */
  opening: string;
  /** For a list: the document up to its bracket. */
  prefix?: Uint8Array;
}

/** One value that must be parsed whole to find its records. */
export interface JsonDocument {
  layout: 'document';
  text: Uint8Array;
  line: number;
}

/** A first value that is still open after this many bytes is a document whose list is read in parts. */
const LARGE_BYTES = 1 << 20;
/** So is a smaller one that is still open after one step, where it is plain which list holds the records. */
const STEP_BYTES = 1 << 16;
const PLAIN_PREFIX = /^\[$|^\{.*"features"\s*:\s*\[$/s;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');
const BACKSLASH = 0x5c;
/** RFC 8142 puts it before each feature. */
const RECORD_SEPARATOR = 0x1e;

/** What may lie between top-level values. */
const isBlank = (byte: number): boolean =>
  byte === COMMA || byte === 0x20 || byte === LINE_FEED || byte === 0x0d || byte === 0x09 || byte === RECORD_SEPARATOR;

/** The text so far, of which the bytes before `at` have been scanned. */
class Head {
  bytes = Buffer.allocUnsafe(STEP_BYTES);
  at = 0;
  end = 0;
  readonly openedAt: number[] = [];
  private inString = false;
  private unread: Uint8Array = new Uint8Array(0);

  constructor(private readonly chunks: AsyncIterator<Uint8Array>) {}

  /** Goes on to the next multiple of the step, however the chunks are cut. False when nothing is left. */
  async grow(): Promise<boolean> {
    const before = this.end;
    if (before > MAX_VALUE_BYTES) throw tooLong();
    if (before === this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * before);
    for (const goal = before + STEP_BYTES - (before % STEP_BYTES); this.end < goal; ) {
      if (this.unread.length === 0) {
        const { done, value } = await this.chunks.next();
        if (done) break;
        this.unread = value;
      }
      const piece = this.unread.subarray(0, goal - this.end);
      this.bytes.set(piece, this.end);
      this.end += piece.length;
      this.unread = this.unread.subarray(piece.length);
    }
    return this.end > before;
  }

  /** False when only blanks are left. */
  async skipBlanks(): Promise<boolean> {
    do {
      while (this.at < this.end && isBlank(this.bytes[this.at])) this.at++;
    } while (this.at === this.end && (await this.grow()));
    return this.at < this.end;
  }

  /** True once the first value has closed. */
  scan(): boolean {
    const { bytes, end, openedAt } = this;
    let { at, inString } = this;
    let closed = false;
    while (at < end && !closed) {
      const byte = bytes[at++];
      if (byte === QUOTE) inString = !inString;
      else if (inString) at += Number(byte === BACKSLASH);
      else if (opens(byte) && openedAt.push(at - 1) > MAX_JSON_DEPTH) throw tooDeep();
      else if (closes(byte)) closed = openedAt.pop() === undefined || openedAt.length === 0;
    }
    [this.at, this.inString] = [at, inString];
    return closed;
  }

  lineAt(offset: number): number {
    let line = 1;
    for (let at = 0; at < offset; at++) line += Number(this.bytes[at] === LINE_FEED);
    return line;
  }

  sequence(layout: JsonLayout, start: number): Sequence {
    const first = start + this.bytes.subarray(start, this.end).findIndex((byte) => !isBlank(byte));
    const opening = /^(\{\s*"[^"]*"|.)/s.exec(this.bytes.toString('latin1', first, Math.min(this.end, first + 200)));
    return { layout, start, line: this.lineAt(start), opening: opening?.[0] ?? '' };
  }

  /** The outermost open array, if it holds objects or arrays. */
  list(valueStart: number): (Sequence & { depth: number }) | undefined {
    const depth = this.openedAt.findIndex((at) => this.bytes[at] === OPEN_ARRAY);
    const start = this.openedAt[depth] + 1;
    if (depth < 0 || !opens(this.bytes.subarray(start, this.end).find((byte) => !isBlank(byte)) ?? 0)) return undefined;
    return { ...this.sequence('list', start), prefix: new Uint8Array(this.bytes.subarray(valueStart, start)), depth };
  }
}

async function outlineOf(head: Head): Promise<Sequence | JsonDocument> {
  await head.grow();
  if (head.end >= BYTE_ORDER_MARK.length && BYTE_ORDER_MARK.equals(head.bytes.subarray(0, 3))) head.at = 3;
  if (!(await head.skipBlanks())) return head.sequence('values', head.at);
  const start = head.at;
  if (!opens(head.bytes[start])) throw new Damage(`line ${head.lineAt(start)} is not JSON`);
  let plain: Sequence | undefined;
  for (let steps = 1; !head.scan(); steps++) {
    const isLarge = steps % (LARGE_BYTES / STEP_BYTES) === 0;
    const list = isLarge || steps === 1 ? head.list(start) : undefined;
    if (list && isLarge) return list;
    if (list && list.depth <= 1 && PLAIN_PREFIX.test(Buffer.from(list.prefix ?? []).toString('latin1'))) plain = list;
    if (!(await head.grow())) throw new Damage(CUT_SHORT);
  }
  const end = head.at;
  if (!(await head.skipBlanks()))
    return plain ?? { layout: 'document', text: head.bytes.subarray(start, end), line: head.lineAt(start) };
  const breaks = (from: number, to: number): boolean => head.bytes.subarray(from, to).includes(LINE_FEED);
  return head.sequence(breaks(end, head.at) && !breaks(start, end) ? 'lines' : 'values', start);
}

export async function findOutline(chunks: AsyncIterable<Uint8Array>): Promise<Sequence | JsonDocument> {
  const iterator = chunks[Symbol.asyncIterator]();
  try {
    return await outlineOf(new Head(iterator));
  } finally {
    await iterator.return?.();
  }
}

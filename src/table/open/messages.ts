// Finds the messages of an Arrow IPC file or stream, and proves that none is missing or cut.
import type { FileBytes } from '../../files/file-bytes.js';
import { check } from './damage.js';
import { dataView, FlatTable, sizeAt } from './flatbuffer.js';
import { readSchema, type StoredSchema } from './schema.js';

const MAGIC = 'ARROW1';
const CONTINUATION = -1;
const V4 = 3;
/** Writers pad to at most this many bytes. */
const MAX_PADDING = 4096;

export const MessageKind = { Schema: 1, Dictionary: 2, Records: 3 } as const;

export interface Message {
  kind: number;
  header: FlatTable;
  /** Before version 5, unions had a validity buffer. */
  legacyUnions: boolean;
  bodyStart: number;
  end: number;
}

export interface Contents {
  format: 'file' | 'stream';
  schema: StoredSchema;
  /** Dictionary and record batches, in the order in which they apply. */
  messages: Message[];
}

function bytesAt(file: FileBytes, start: number, length: number): Uint8Array {
  check(start >= 0 && length >= 0 && start + length <= file.size, 'it ends in the middle of a batch');
  return file.view(start, length);
}

const intAt = (file: FileBytes, at: number): number => dataView(bytesAt(file, at, 4)).getInt32(0, true);

const hasText = (file: FileBytes, at: number, text: string): boolean =>
  at >= 0 && at + text.length <= file.size && String.fromCharCode(...file.view(at, text.length)) === text;

/** The message at `start` or, at an end-of-stream mark, where the mark ends. */
function messageAt(file: FileBytes, start: number): Message | number {
  // Writers before Arrow 0.15 put no continuation mark in front of the length.
  const headerStart = start + (intAt(file, start) === CONTINUATION ? 8 : 4);
  const length = intAt(file, headerStart - 4);
  if (length === 0) return headerStart;
  const message = FlatTable.root(bytesAt(file, headerStart, length));
  const header = message.table(2);
  check(header && message.short(0) >= V4, 'a batch has no valid header');
  const bodyStart = headerStart + length;
  const end = bodyStart + message.size(3);
  check(end <= file.size, 'it ends in the middle of a batch');
  return { kind: message.byte(1), header, legacyUnions: message.short(0) === V4, bodyStart, end };
}

/** Between two messages lie only zeros and an end-of-stream mark. Anything else is rows that would go unread. */
function checkPadding(file: FileBytes, start: number, end: number, otherwise: string): void {
  check(start <= end && end - start <= MAX_PADDING, otherwise);
  if (start === end) return;
  const isPadding = file.view(start, end - start).every((byte) => byte === 0 || byte === 0xff);
  check(isPadding, otherwise);
}

function readStream(file: FileBytes): Contents {
  const first = messageAt(file, 0);
  check(typeof first !== 'number' && first.kind === MessageKind.Schema, 'it does not start with a schema');
  const messages: Message[] = [];
  for (let at = first.end; ; ) {
    check(at < file.size, 'the mark that ends a stream is missing');
    const message = messageAt(file, at);
    if (typeof message === 'number') {
      checkPadding(file, message, file.size, 'more bytes follow the end of its stream');
      return { format: 'stream', schema: readSchema(first.header), messages };
    }
    check(
      message.kind === MessageKind.Dictionary || message.kind === MessageKind.Records,
      'a batch is of no known kind',
    );
    messages.push(message);
    at = message.end;
  }
}

function isBatchAt(file: FileBytes, at: number): boolean {
  try {
    const message = intAt(file, at) === CONTINUATION && messageAt(file, at);
    return typeof message === 'object' && message.kind !== MessageKind.Schema;
  } catch {
    return false;
  }
}

/** Where the schema that follows the leading magic ends. */
function endOfLeadingSchema(file: FileBytes, footerStart: number): number {
  let at = 8;
  while (at < Math.min(footerStart, MAX_PADDING) && intAt(file, at) === 0) at += 8;
  const message = intAt(file, at) === CONTINUATION && messageAt(file, at);
  if (typeof message === 'object' && message.kind === MessageKind.Schema) return message.end;
  // Polars does not frame it. It ends where a batch begins, and is no longer than the footer, which repeats it.
  const limit = Math.min(footerStart, file.size - footerStart + MAX_PADDING);
  for (at = 8; at < limit && !isBatchAt(file, at); ) at += 4;
  return Math.min(at, footerStart);
}

function readFile(file: FileBytes): Contents {
  check(file.size >= 18 && hasText(file, file.size - MAGIC.length, MAGIC), 'its footer is missing');
  const footerLength = intAt(file, file.size - 10);
  const footerStart = file.size - 10 - footerLength;
  check(footerLength > 0 && footerStart >= 8, 'its footer has an impossible length');
  const footer = FlatTable.root(file.view(footerStart, footerLength));
  const schema = footer.table(1);
  check(schema, 'its footer has no schema');

  const listed = (member: number, kind: number): { start: number; message: Message }[] => {
    const blocks = footer.vector(member, 24);
    return Array.from({ length: blocks.count }, (_, index) => {
      const start = sizeAt(footer.view, blocks.start + 24 * index);
      const message = messageAt(file, start);
      check(typeof message !== 'number' && message.kind === kind, 'its footer points at no batch');
      return { start, message };
    });
  };
  const blocks = [...listed(2, MessageKind.Dictionary), ...listed(3, MessageKind.Records)];

  const unlisted = 'its footer does not list the batches that it holds';
  let end = endOfLeadingSchema(file, footerStart);
  for (const { start, message } of blocks.toSorted((a, b) => a.start - b.start)) {
    checkPadding(file, end, start, unlisted);
    end = message.end;
  }
  checkPadding(file, end, footerStart, unlisted);
  return { format: 'file', schema: readSchema(schema), messages: blocks.map(({ message }) => message) };
}

export function readContents(file: FileBytes): Contents {
  return hasText(file, 0, MAGIC) ? readFile(file) : readStream(file);
}

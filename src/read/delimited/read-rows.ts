// Parses segments side by side, and hands their rows on in order.
//
// Each segment is parsed as if it started outside quotes. When the one before it turns out to end inside them, that
// result is dropped and the segment is parsed again behind the unfinished record.
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { DataError } from '../../errors.js';
import type { Source } from '../../files/source.js';
import type { Division } from '../division.js';
import { readDivision } from '../read-parts.js';
import { ColumnTypeChanged, type RowBatch } from '../reader.js';
import { addSpare } from '../spare-buffers.js';
import type { ColumnPlan } from './column-builders.js';
import { rowPlaces, type TextOutcome, type TextPart, type TextSettings } from './decoder.js';
import type { Dialect } from './dialect.js';
import { FAULTS } from './faults.js';
import type { ParsedSegment } from './parse-segment.js';
import { cutSegments } from './segments.js';

export interface TextInput {
  source: Source;
  dialect: Dialect;
  segmentBytes: number;
  kernel: Kernel;
  /** Says a warning of each kind once, however often the text is read. */
  warnOnce(kind: string, text: string): void;
}

const SECONDS_PER_BYTE = 3e-9;
/** A segment's text, and its columns. */
const MEMORY_PER_BYTE = 3;

export function warnOfOddLines(
  { name, warnOnce }: { name: string; warnOnce: TextInput['warnOnce'] },
  parsed: Pick<ParsedSegment, 'repaired' | 'rowLikeComment' | 'rowLikeCell'>,
  firstLine: number,
): void {
  if (parsed.repaired) {
    warnOnce(
      'encoding',
      `${name} has bytes that are not UTF-8; they were read as windows-1252. If text looks wrong, give --encoding.`,
    );
  }
  if (parsed.rowLikeComment !== undefined) {
    warnOnce(
      'comment',
      `${name}, line ${firstLine + parsed.rowLikeComment}: lines that start with # are skipped as comments, ` +
        'though this one has the fields of a row. To keep it, put its first cell in quotes.',
    );
  }
  if (parsed.rowLikeCell !== undefined) {
    warnOnce(
      'cell',
      `${name}, line ${firstLine + parsed.rowLikeCell}: a quoted cell runs over lines that look like rows, ` +
        'and they were read as its text. If they are rows between stray quotes, give --quote none.',
    );
  }
}

export function divideText(
  input: TextInput,
  requested: ColumnPlan[],
  context: RunContext,
): Division<TextPart, TextOutcome> {
  const { source, dialect, segmentBytes, warnOnce } = input;
  const { name, size } = source;
  const keys = requested.map((plan) => JSON.stringify(plan));
  const distinct = new Map([...new Set(keys)].map((key, index) => [key, index]));
  const plans: ColumnPlan[] = [...distinct.keys()].map((key) => JSON.parse(key));
  const settings: TextSettings = { name, dialect, plans, planOf: keys.map((key) => distinct.get(key) as number) };
  let line = 1;
  let prefix: Uint8Array | undefined;
  const division: Division<TextPart, TextOutcome> = {
    decoder: { format: 'delimited', settings },
    seconds: (size ?? 0) * SECONDS_PER_BYTE,
    partBytes: segmentBytes * MEMORY_PER_BYTE,
    unpacks: source.packed,
    async *parts() {
      let expanded = 0;
      for await (const segment of cutSegments(source, dialect, segmentBytes)) {
        if (segment.content instanceof Uint8Array) expanded += segment.content.length;
        const share = size && segment.stored ? segment.stored / size : 1;
        division.seconds = Math.max(division.seconds, (expanded / share) * SECONDS_PER_BYTE);
        yield { segment };
      }
    },
    correct: ({ part }) => prefix && { segment: part.segment, prefix },
    accept(outcome) {
      const { fault, changed, lines, leftover, part } = outcome;
      if (fault) throw new DataError(FAULTS[fault.kind](name, line + fault.line));
      if (changed.length > 0) throw new ColumnTypeChanged(changed);
      warnOfOddLines({ name, warnOnce }, outcome, line);
      context.progress({ phase: 'read', done: part.segment.stored, total: size, unit: 'bytes' });
      prefix = leftover;
      line += lines;
      return line - lines;
    },
    places: (outcome) => rowPlaces(settings, outcome),
    release({ part: { segment } }) {
      if (segment.content instanceof Uint8Array) addSpare(segment.content.buffer as ArrayBuffer);
    },
  };
  return division;
}

export function readRows(input: TextInput, plans: ColumnPlan[], context: RunContext): AsyncIterable<RowBatch> {
  return readDivision(divideText(input, plans, context), plans.length, input.kernel, context);
}

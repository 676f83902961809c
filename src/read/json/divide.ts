// A pass over a sequence of records. Each segment is parsed as if it started between two. When the one before it turns
// out to end inside a record, that result is dropped and the segment is parsed again behind the unfinished record.
import type { Source } from '../../files/source.js';
import type { Division } from '../division.js';
import { addSpare } from '../spare-buffers.js';
import { type JsonOutcome, type JsonSettings, locator } from './decoder.js';
import type { Sequence } from './outline.js';
import type { JsonPart } from './parse-segment.js';
import { cutJson } from './segments.js';
import { damageOf, explainJson, JsonLimit } from './syntax.js';

export interface JsonInput {
  source: Source;
  sequence: Sequence;
  segmentBytes: number;
}

export const SECONDS_PER_BYTE = 1.5e-9;
/** A segment's text, and its columns. */
const MEMORY_PER_BYTE = 2;

export interface JsonPass {
  /** How many segments to read. Those after the end of a list hold no rows. */
  segments?: number;
  /** Whether more rows are needed to show. */
  previews?(): boolean;
  /** Called in order. Returns false for a segment whose faults do not count. */
  onSegment(outcome: JsonOutcome): boolean;
}

export function divideJson(
  { source, sequence, segmentBytes }: JsonInput,
  settings: JsonSettings,
  { segments = Number.POSITIVE_INFINITY, previews, onSegment }: JsonPass,
): Division<JsonPart, JsonOutcome> {
  const { name, size } = source;
  let [lines, items] = [sequence.line - 1, 0];
  let prefix: Uint8Array | undefined;
  const division: Division<JsonPart, JsonOutcome> = {
    decoder: { format: 'json', settings },
    seconds: (size ?? 0) * SECONDS_PER_BYTE,
    partBytes: segmentBytes * MEMORY_PER_BYTE,
    unpacks: source.packed,
    async *parts() {
      let [count, expanded] = [0, 0];
      try {
        for await (const segment of cutJson(source, sequence, segmentBytes)) {
          if (segment.content instanceof Uint8Array) expanded += segment.content.length;
          const share = size && segment.stored ? segment.stored / size : 1;
          division.seconds = Math.max(division.seconds, (expanded / share) * SECONDS_PER_BYTE);
          yield { segment, previews: previews?.() };
          if (++count === segments) return;
        }
      } catch (error) {
        throw explainJson(name, error);
      }
    },
    correct: ({ part }) => prefix && { ...part, prefix },
    accept(outcome) {
      const base = sequence.layout === 'list' ? items : lines;
      try {
        if (!onSegment(outcome)) return base;
        if (outcome.limit) throw new JsonLimit(outcome.limit);
        if (outcome.fault) throw damageOf(outcome.fault, lines);
      } catch (error) {
        throw explainJson(name, error);
      }
      prefix = outcome.leftover;
      lines += outcome.lines;
      items += outcome.items;
      return base;
    },
    places: (outcome) => ({ locate: locator(outcome) }),
    release({ part: { segment } }) {
      if (segment.content instanceof Uint8Array) addSpare(segment.content.buffer as ArrayBuffer);
    },
  };
  return division;
}

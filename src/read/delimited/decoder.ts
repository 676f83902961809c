// Segments as parts.
import type { OpenDecoder } from '../division.js';
import type { RowBatch } from '../reader.js';
import { readError } from '../sources/local.js';
import type { ColumnPlan } from './column-builders.js';
import type { Dialect } from './dialect.js';
import { findRows, type ParsedSegment, parseSegment, type RowPlaces, type SegmentJob } from './parse-segment.js';

export interface TextSettings {
  name: string;
  dialect: Dialect;
  /** Each once. */
  plans: ColumnPlan[];
  /** For each request, its index in `plans`. */
  planOf: number[];
}

export type TextPart = Pick<SegmentJob, 'segment' | 'prefix'>;

/** The part goes back, since it may have to be parsed again. */
export type TextOutcome = Omit<ParsedSegment, 'columns' | 'malformed'> & { part: TextPart };

export function rowPlaces(
  { dialect }: TextSettings,
  { part, rowLine }: TextOutcome,
): Pick<RowBatch, 'locate' | 'rawText'> {
  let found: RowPlaces | undefined;
  const places = (): RowPlaces => {
    found ??= findRows({ ...part, dialect, plans: [] });
    return found;
  };
  return {
    locate: (row) => (rowLine === undefined ? places().line(row) : rowLine + row),
    rawText: (row) => places().text(row),
  };
}

export const open: OpenDecoder<TextSettings, TextPart, TextOutcome> = (settings) => ({
  decode(part) {
    const { name, dialect, plans, planOf } = settings;
    try {
      const { columns, malformed, ...parsed } = parseSegment({ ...part, dialect, plans });
      const outcome = { ...parsed, part };
      if (parsed.length === 0 || parsed.fault || parsed.changed.length > 0) return { outcome };
      const batch: RowBatch = {
        length: parsed.length,
        mapped: false,
        column: (request) => columns[planOf[request]],
        malformed: malformed.size > 0 ? malformed : undefined,
        ...rowPlaces(settings, outcome),
      };
      return { batch, outcome };
    } catch (error) {
      throw readError(name, error);
    }
  },
});

// Parses segments side by side, and hands their rows on in order.
//
// Each segment is parsed as if it started outside quotes. When the one before it turns out to end inside them, that
// result is dropped and the segment is parsed again behind the unfinished record.
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted } from '../../errors.js';
import type { Source } from '../../files/source.js';
import { ColumnTypeChanged, type RowBatch } from '../reader.js';
import { readError } from '../sources/local.js';
import type { ColumnPlan } from './column-builders.js';
import type { Dialect } from './dialect.js';
import { FAULTS } from './faults.js';
import { findRows, type ParsedSegment, parseSegment, type RowPlaces, type SegmentJob } from './parse-segment.js';
import { joinPool, type PoolSeat } from './pool.js';
import { cutSegments } from './segments.js';
import { lend } from './spare-buffers.js';

export interface TextInput {
  source: Source;
  dialect: Dialect;
  segmentBytes: number;
  /** Says a warning of each kind once, however often the text is read. */
  warnOnce(kind: string, text: string): void;
}

/** More threads than this parse faster than one thread can take their rows, and each costs memory. */
const MAX_THREADS = 32;
const MAX_THREADS_FOR_RECORDS = 8;

async function* parseAhead(
  input: TextInput,
  plans: ColumnPlan[],
  seat: PoolSeat,
): AsyncIterable<[SegmentJob, ParsedSegment]> {
  const { source, dialect } = input;
  const pending: Promise<[SegmentJob, ParsedSegment]>[] = [];
  seat.expect(source.size ?? 0);
  for await (const segment of cutSegments(source, dialect, input.segmentBytes)) {
    if (segment.content instanceof Uint8Array) seat.expect(segment.content.length);
    const job = { segment, dialect, plans };
    const result = seat.parse(job).then((parsed): [SegmentJob, ParsedSegment] => [job, parsed]);
    // A failure is met when its turn comes.
    result.catch(() => {});
    pending.push(result);
    while (pending.length >= seat.lookahead()) yield await (pending.shift() as (typeof pending)[0]);
  }
  while (pending.length > 0) yield await (pending.shift() as (typeof pending)[0]);
}

export function warnOfDoubts(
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

function batchOf(
  job: SegmentJob,
  { length, columns, malformed, rowLine }: ParsedSegment,
  firstLine: number,
  planOf: number[],
): RowBatch {
  let found: RowPlaces | undefined;
  const places = (): RowPlaces => {
    found ??= findRows(job);
    return found;
  };
  return {
    length,
    mapped: false,
    column: (request) => columns[planOf[request]],
    malformed: malformed.size > 0 ? malformed : undefined,
    locate: (row) => firstLine + (rowLine === undefined ? places().line(row) : rowLine + row),
    rawText: (row) => places().text(row),
  };
}

export async function* readRows(
  input: TextInput,
  requested: ColumnPlan[],
  context: RunContext,
): AsyncIterable<RowBatch> {
  const { name, size } = input.source;
  const keys = requested.map((plan) => JSON.stringify(plan));
  const distinct = new Map([...new Set(keys)].map((key, index) => [key, index]));
  const plans: ColumnPlan[] = [...distinct.keys()].map((key) => JSON.parse(key));
  const planOf = keys.map((key) => distinct.get(key) as number);
  const forRecords = plans.filter((plan) => plan.exact || plan.as === 'text').length > 2;
  const seat = joinPool(Math.min(context.threads, forRecords ? MAX_THREADS_FOR_RECORDS : MAX_THREADS));
  let line = 1;
  let prefix: Uint8Array | undefined;
  try {
    for await (const [guessed, result] of parseAhead(input, plans, seat)) {
      throwIfInterrupted(context.signal);
      const job = prefix ? { ...guessed, prefix } : guessed;
      const parsed = prefix ? parseSegment(job) : result;
      if (parsed.fault) throw new DataError(FAULTS[parsed.fault.kind](name, line + parsed.fault.line));
      if (parsed.changed.length > 0) throw new ColumnTypeChanged(parsed.changed);
      warnOfDoubts({ name, warnOnce: input.warnOnce }, parsed, line);
      context.progress({ phase: 'read', done: job.segment.stored, total: size, unit: 'bytes' });
      lend(parsed.columns);
      if (parsed.length > 0) yield batchOf(job, parsed, line, planOf);
      line += parsed.lines;
      prefix = parsed.leftover;
    }
  } catch (error) {
    throw readError(name, error);
  } finally {
    seat.leave();
  }
}

// The executors' reports on their chunks, added up to the tally that the local engine would keep.
import type { RunContext } from '../context.js';
import { DataError } from '../errors.js';
import type { InputTable } from '../input/open-table.js';
import { strictError } from '../input/rows/counter.js';
import type { Fault } from '../input/rows/faults.js';
import { PositionSample } from '../input/rows/heaps.js';
import { misreadCheck } from '../input/rows/misreads.js';
import { countFault, emptyTally, type Tally } from '../input/rows/tally.js';
import { FAULTS, TOTALS_REASON, widthReason } from '../read/delimited/faults.js';
import { warnOfOddLines } from '../read/delimited/read-rows.js';
import { delimitedReader } from './job.js';

/** The rows of a chunk that share a fault. A malformed row's reason is its number of fields, or `totals`. */
interface FaultReport extends Pick<Fault, 'kind' | 'reason'> {
  count: number;
  first: { place: number; text?: string; values?: string[] }[];
}

/** Made by chunks.py. Places and lines count from 0 at the start of the chunk. */
export interface ChunkReport {
  file: number;
  start: number;
  partition: number;
  rows: number;
  lines: number;
  used: number;
  rejected: number;
  zeros: number;
  /** The latitudes and longitudes of the used rows among every `sampleStep`th. */
  positions: [number[], number[]];
  faults: FaultReport[];
  doubts: Parameters<typeof warnOfOddLines>[1];
  /** By style: the spellings that passed for unreadable. */
  unknown: Record<string, string[]>;
  /** Text only: the bytes of preamble still to pass, and a last record whose quotes are open. */
  skip?: number;
  leftover?: string;
  /** Reading stopped at line `lines`. */
  broken?: 'strayQuote' | 'longQuote';
  /** Where the file may end in totals. */
  lastRow?: string[];
}

function faultOf({ kind, reason }: FaultReport, table: InputTable): Fault {
  const dialect = delimitedReader(table)?.dialect;
  if (kind !== 'malformed' || !dialect) return { kind, reason };
  return { kind, reason: reason === 'totals' ? TOTALS_REASON : widthReason(Number(reason), dialect) };
}

function addFaults(tally: Tally, chunk: ChunkReport, table: InputTable, place: (at: number) => string): void {
  const checkMisread = misreadCheck(table);
  const examples = chunk.faults.flatMap((report) => report.first.map((example) => ({ report, ...example })));
  for (const { report, place: at, text, values } of examples.sort((a, b) => a.place - b.place)) {
    const fault = { ...faultOf(report, table), value: text ?? values?.map(Number).join(', ') };
    checkMisread(fault, () => place(at));
    countFault(tally, fault, () => place(at));
  }
  for (const report of chunk.faults) {
    const others = report.count - report.first.length;
    if (others > 0) countFault(tally, faultOf(report, table), () => '', others);
  }
}

function firstRejected({ faults }: ChunkReport, table: InputTable, place: (at: number) => string): DataError {
  const report = faults.reduce((a, b) => (b.first[0].place < a.first[0].place ? b : a));
  const [{ place: at, text, values }] = report.first;
  return strictError(place(at), { ...faultOf(report, table), value: text ?? values?.map(Number).join(', ') });
}

export function positionsOf(files: readonly ChunkReport[][], sampleStep: number): PositionSample {
  const sample = new PositionSample(sampleStep);
  for (const { positions } of files.flat())
    sample.offer({ points: positions.map((values) => Float64Array.from(values)), far: [] }, false);
  return sample;
}

/** `files` holds each file's chunks in order. */
export function tallyOf(
  files: readonly ChunkReport[][],
  tables: readonly InputTable[],
  strict: boolean,
  context: RunContext,
): Tally {
  const tally = emptyTally();
  const { rows } = tally;
  for (const [index, chunks] of files.entries()) {
    const table = tables[index];
    const { name, reader } = table;
    const warned = new Set<string>();
    const warnOnce = (kind: string, text: string): void => {
      if (warned.size < warned.add(kind).size) context.warn(text);
    };
    let line = 1;
    for (const chunk of chunks) {
      const place = (at: number): string => `${reader.locationUnit} ${line + at}`;
      const broken = chunk.broken ?? (chunk.leftover && chunk === chunks.at(-1) ? 'openQuote' : undefined);
      if (broken) throw new DataError(FAULTS[broken](name, line + chunk.lines));
      if (strict && chunk.rejected > 0) throw firstRejected(chunk, table, (at) => `${name}, ${place(at)}`);
      warnOfOddLines({ name, warnOnce }, chunk.doubts, line);
      addFaults(tally, chunk, table, (at) => (tables.length > 1 ? `${name} ${place(at)}` : place(at)));
      rows.read += chunk.rows;
      rows.used += chunk.used;
      rows.rejected += chunk.rejected;
      rows.filtered += chunk.rows - chunk.used - chunk.rejected;
      tally.zeros += chunk.zeros;
      line += chunk.lines;
    }
  }
  return tally;
}

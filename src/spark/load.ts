// Has the executors read the input, again if need be, until every chunk was read as one pass over its file would.
import { randomUUID } from 'node:crypto';
import type { RunContext } from '../context.js';
import { type Dialect, MAX_RECORD_BYTES } from '../read/delimited/dialect.js';
import { isTotalsRow } from '../read/delimited/totals.js';
import { MISSING_SPELLINGS } from '../read/values/missing.js';
import type { SparkFile } from './files.js';
import { type Layouts, MOST_SPELLINGS } from './job.js';
import type { SparkSession } from './session.js';
import { learnSpellings } from './spellings.js';
import type { ChunkReport } from './tally.js';

/** What a chunk cannot know by itself. */
interface Handover {
  /** Bytes at its start that lie above the rows. */
  skip?: number;
  /** The start of a record whose quotes the chunk before left open. */
  prefix?: string;
  /** The index of the row that ends the file with totals. */
  totalsRow?: number;
}

export interface Loaded {
  /** Each file's chunks in order. */
  files: ChunkReport[][];
  /** Spark's partitions follow the input's order. */
  inOrder: boolean;
  /** One row in this many is in its chunk's `positions`. */
  sampleStep: number;
}

const WHY_AGAIN = 'rows that span lines, a totals row or values that are not plainly written';

/** A sample takes as many rows as this many bytes of the input hold. */
const SAMPLE_BYTES = 1 << 19;

const keyOf = ({ file, start }: ChunkReport): string => `${file}:${start}`;

/** Updates `handovers` from one file's reports. True when one of them had been wrong. */
function handOver(chunks: readonly ChunkReport[], handovers: Record<string, Handover>, dialect?: Dialect): boolean {
  let changed = false;
  for (const [index, chunk] of chunks.entries()) {
    const before = chunks[index - 1];
    // A quote that broke in a chunk that was read rightly is an error, and what follows it does not count.
    if (before?.broken && !changed) return false;
    const given = handovers[keyOf(chunk)] ?? {};
    const due = { skip: before?.skip || undefined, prefix: before?.leftover || undefined };
    if (given.skip === due.skip && given.prefix === due.prefix) continue;
    handovers[keyOf(chunk)] = due;
    changed = true;
  }
  const last = chunks.findLast((chunk) => chunk.rows > 0);
  if (changed || !last?.lastRow || handovers[keyOf(last)]?.totalsRow !== undefined) return changed;
  if (!isTotalsRow(last.lastRow, dialect ?? {})) return false;
  handovers[keyOf(last)] = { ...handovers[keyOf(last)], totalsRow: last.rows - 1 };
  return true;
}

export async function loadOnExecutors(
  session: SparkSession,
  files: readonly SparkFile[],
  { tableOf, ...settings }: Layouts & { marker?: string },
  input: string,
  context: RunContext,
): Promise<Loaded> {
  const handovers: Record<string, Handover> = {};
  const sampleStep = 1 + Math.floor(files.reduce((sum, { size }) => sum + size, 0) / SAMPLE_BYTES);
  const job = {
    ...settings,
    sampleStep,
    width: settings.tables[0].plan.columns.length,
    files: files.map(({ path, size, constants }, index) => ({ path, size, constants, table: tableOf[index] })),
    chunks: handovers,
    missing: [...MISSING_SPELLINGS],
    mostSpellings: MOST_SPELLINGS,
    longestRecord: MAX_RECORD_BYTES,
  };
  for (let round = 1; ; round++) {
    if (round === 2) context.notice(`Spark reads ${input} again, for ${WHY_AGAIN}.`);
    const { value: reports } = await session.call<ChunkReport[]>(
      'load',
      { job: { ...job, id: randomUUID() } },
      undefined,
      input,
    );
    const asRead = reports.toSorted((a, b) => a.partition - b.partition);
    const inInput = reports.toSorted((a, b) => a.file - b.file || a.start - b.start);
    const byFile = files.map((): ChunkReport[] => []);
    for (const chunk of inInput) byFile[chunk.file].push(chunk);
    if (byFile.filter((chunks, file) => handOver(chunks, handovers, settings.tables[tableOf[file]].dialect)).length > 0)
      continue;
    const unknown = reports.map((chunk) => chunk.unknown);
    if (learnSpellings(settings.styles, unknown, input)) continue;

    const firstRows = new Map<ChunkReport, number>();
    let next = 1;
    for (const chunk of inInput) {
      firstRows.set(chunk, next);
      next += chunk.rows;
    }
    const chunks = asRead.map((chunk) => {
      const { partition, rows, used } = chunk;
      return { ...handovers[keyOf(chunk)], key: keyOf(chunk), partition, rows, used, firstRow: firstRows.get(chunk) };
    });
    await session.call('number', { chunks });
    return { files: byFile, sampleStep, inOrder: asRead.every((chunk, index) => chunk === inInput[index]) };
  }
}

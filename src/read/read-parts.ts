// Decodes a table's parts side by side, and hands them on in order.
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { throwIfInterrupted } from '../errors.js';
import { inOrder, Job } from '../parts/job.js';
import type { Column } from '../table/column.js';
import { task } from './decode.task.js';
import type { Division } from './division.js';
import type { ColumnRequest, ReadRows, RowBatch } from './reader.js';
import { receiveColumns } from './sent-columns.js';
import { lend } from './spare-buffers.js';

export interface PartRunning<Result> {
  /** An `urgent` part holds up all the others. */
  run(part: unknown, urgent?: boolean): Promise<Result>;
  window(): number;
}

/** The result of each part once its outcome has been accepted, with the location that it counts from. */
export async function* acceptedParts<Result extends { outcome: unknown }>(
  division: Division,
  { run, window }: PartRunning<Result>,
): AsyncGenerator<[Result, base: number]> {
  for await (const guessed of inOrder(division.parts(), (part) => run(part), window)) {
    const corrected = division.correct?.(guessed.outcome);
    const result = corrected === undefined ? guessed : await run(corrected, true);
    yield [result, division.accept(result.outcome)];
  }
}

export async function* readDivision(
  division: Division,
  requests: number,
  kernel: Kernel,
  context: RunContext,
): AsyncGenerator<RowBatch> {
  const { decoder, seconds, partBytes, unpacks } = division;
  const job = new Job(task, { decoder, requests }, { kernel, context, seconds, partBytes, unpacks });
  const run = (part: unknown, urgent?: boolean) => {
    job.expect(division.seconds);
    return job.run(part, urgent);
  };
  try {
    for await (const [{ outcome, rows }, base] of acceptedParts(division, { run, window: () => job.window })) {
      throwIfInterrupted(context.signal);
      if (!rows) continue;
      const columns = (await receiveColumns(rows.columns)) as Column[];
      const places = division.places?.(outcome) ?? { locate: (row: number) => row + 1 };
      lend(columns);
      yield {
        length: rows.length,
        mapped: false,
        column: (request) => columns[request],
        malformed: rows.malformed,
        locate: (row) => base + places.locate(row),
        rawText: places.rawText,
      };
    }
  } finally {
    await job.close();
  }
}

/** The `read` of a format that always divides. */
export function readInParts(
  divide: (requests: readonly ColumnRequest[]) => Promise<Division>,
  kernel: Kernel,
  context: RunContext,
): ReadRows {
  async function* read(requests: readonly ColumnRequest[]): AsyncGenerator<RowBatch> {
    yield* readDivision(await divide(requests), requests.length, kernel, context);
  }
  return Object.assign(read, { divide });
}

// Writes streamed rows as runs, the record batches of a converted file, each in curve order. Several runs are under
// way at once, and a run's columns are gathered side by side.
import type { RecordBatch } from '../table/column.js';
import type { Slice } from '../table/selection.js';
import { arrayOf, sourceRowArray } from './arrays.js';
import type { ArrowFile, BodyFacts } from './arrow-file.js';
import { allDone, eachInOrder } from './in-order.js';
import type { JobArray } from './job.js';
import { cutParts, type PartLimit, rowsIn } from './slices.js';
import type { Chunk, Writer } from './writer.js';

/** The space-filling curve has up to this many dimensions. Rows with more keep their order. */
const MOST_CURVE_COLUMNS = 3;
/** A run this long is sorted in four tiles side by side, each named by the halves that it lies in. */
const LEAST_CUT_ROWS = 1 << 17;
const QUARTERS = [
  [false, false],
  [false, true],
  [true, true],
  [true, false],
];
/** About how many threads one run keeps busy, with those that parse the next. */
const THREADS_PER_RUN = 16;

/** Longer runs have tighter blocks, but each one under way takes over twice its bytes of memory. */
const RUN: PartLimit = { rows: 1 << 22, bytes: 128 << 20 };

function arraysOf({ columns, groups, sourceRows }: RecordBatch): JobArray[] {
  const ids: JobArray[] = groups ? [{ layout: 'fixed', width: 4, values: groups }] : [];
  return [...columns.map(arrayOf), ...ids, sourceRowArray(sourceRows)];
}

async function sortRun(slices: Slice[], writer: Writer): Promise<Chunk<BodyFacts>[]> {
  const selections = slices.map(({ batch: { used, order, points }, skip, count }) => ({
    ...{ skip, count, used, order },
    points: points.length <= MOST_CURVE_COLUMNS ? points : [],
  }));
  const isCut = selections[0].points.length > 0 && rowsIn(slices) >= LEAST_CUT_ROWS;
  const tiles = await allDone(
    (isCut ? QUARTERS : [[]]).map(async (tile): Promise<[number[], Uint8Array]> => {
      const [chunk] = await writer.run<number[]>({ order: { slices: selections, tile } });
      return [chunk.facts, chunk.take()[0] ?? new Uint8Array(0)];
    }),
  );
  const arrays = slices.map(({ batch }) => arraysOf(batch));
  const columns = arrays[0].map((_, at) =>
    writer.run<BodyFacts>({ column: { arrays: arrays.map((all) => all[at]), tiles } }),
  );
  return (await allDone(columns)).flat();
}

export interface RunSettings {
  limit?: PartLimit;
  /** Called with each batch once nothing will look at it again. */
  release?(batch: RecordBatch): void;
}

/** Writes the used rows: their columns, their groups if they have any, and then their source rows. */
export function writeSortedRuns(
  batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>,
  file: ArrowFile,
  writer: Writer,
  { limit = RUN, release }: RunSettings = {},
): Promise<void> {
  return eachInOrder(
    cutParts(batches, limit),
    () => 1 + Math.ceil(writer.threads / THREADS_PER_RUN),
    async (slices) => ({ slices, chunks: await sortRun(slices, writer) }),
    ({ slices, chunks }) => {
      for (const { batch, skip, count } of slices.splice(0)) if (skip + count === batch.count) release?.(batch);
      return file.append(chunks);
    },
  );
}

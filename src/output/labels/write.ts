// Streams rows into labels files, a part at a time. This thread only cuts the parts and puts them in order.
import type { RunContext } from '../../context.js';
import { throwIfInterrupted } from '../../errors.js';
import { writeWhole } from '../../files/whole-file.js';
import { compacted, type Slice } from '../../table/selection.js';
import { arrayOf, sourceRowArray } from '../../write/arrays.js';
import { eachInOrder } from '../../write/in-order.js';
import type { JobSlice } from '../../write/job.js';
import { PartFile } from '../../write/part-file.js';
import { cutParts, type PartLimit } from '../../write/slices.js';
import { withWriter } from '../../write/with-writer.js';
import type { Chunk, Writer } from '../../write/writer.js';
import type { LabelFormatter, PartFacts } from './format.js';
import type { LabelLayout, LabelledRows } from './rows.js';

const FORMATTERS = {
  csv: async () => (await import('./csv.js')).openCsvLabels,
  arrow: async () => (await import('./arrow.js')).openArrowLabels,
  parquet: async () => (await import('./parquet.js')).openParquetLabels,
  geojson: async () => (await import('./geojson.js')).openGeoJsonLabels,
};

export type LabelFormat = keyof typeof FORMATTERS;

export interface LabelsJob {
  format: LabelFormat;
  rows: LabelledRows;
  layout: LabelLayout;
  /** The files that must not be replaced. */
  inputs: readonly string[];
}

export const openFormatter = async ({ format, layout }: LabelsJob): Promise<LabelFormatter> =>
  (await FORMATTERS[format]())(layout);

/** The columns of the parts under way take at most this much, and this much more for each thread. */
const WINDOW_BYTES = 256 << 20;
const THREAD_BYTES = 16 << 20;

function jobSlice(slice: Slice, copies: boolean): JobSlice {
  const batch = copies ? compacted(slice.batch, slice.skip, slice.count) : slice.batch;
  const { used, order, points, groups } = batch;
  const rows = { skip: copies ? 0 : slice.skip, count: slice.count, used, order };
  return { ...rows, points, groups, sourceRows: sourceRowArray(batch.sourceRows), columns: batch.columns.map(arrayOf) };
}

/** Hands `place` each part in order: one chunk, or with `split` one for each cluster that has rows in the part. */
export async function encodeParts(
  rows: LabelledRows,
  formatter: LabelFormatter,
  { split, limit }: { split: boolean; limit: PartLimit },
  place: (chunks: Chunk<PartFacts>[]) => Promise<unknown>,
  context: RunContext,
): Promise<void> {
  const { columns, encoding } = formatter;
  const needsRecast = columns.some(({ recast }) => recast);
  const recaster = needsRecast ? (await import('./recast.js')).openRecaster(rows, formatter, context) : undefined;
  let done = 0;

  async function encode(part: Slice[], writer: Writer): Promise<Chunk<PartFacts>[]> {
    const slices = part.map((slice) => jobSlice(slice, writer.copies));
    const sources = await recaster?.sources(slices, writer);
    const fields = columns.map(({ source, type }, at) => ({ source: sources?.[at] ?? source, type }));
    return writer.run({ labels: { slices, rules: rows.rules.packed, fields, format: encoding, split } });
  }

  function placeNext(chunks: Chunk<PartFacts>[]): Promise<unknown> {
    for (const { facts } of chunks) done += facts.rows;
    context.progress({ phase: 'write', done, total: rows.count, unit: 'rows' });
    throwIfInterrupted(context.signal);
    return place(chunks);
  }

  try {
    await withWriter(rows.kernel, context, (writer) => {
      const window = Math.min(2 * writer.threads + 1, (WINDOW_BYTES + writer.threads * THREAD_BYTES) / limit.bytes);
      return eachInOrder(
        cutParts(rows.batches(), limit),
        () => window,
        (part) => encode(part, writer),
        placeNext,
      );
    });
  } finally {
    await recaster?.close();
  }
}

export async function writeLabels(path: string, job: LabelsJob, context: RunContext): Promise<void> {
  const formatter = await openFormatter(job);
  await writeWhole(
    path,
    async (sink) => {
      const file = formatter.start(new PartFile(sink));
      const cut = { split: false, limit: formatter.limit };
      await encodeParts(job.rows, formatter, cut, ([part]) => file.append(part), context);
      await file.finish();
    },
    job.inputs,
    context,
  );
}

// A folder with one labels file for each cluster. The files are made in a hidden folder and moved in once all are whole.
import { appendFileSync, createReadStream, mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../context.js';
import { throwIfInterrupted } from '../errors.js';
import { checkNotInput, checkWritable, firstToMake, writeError } from '../files/target.js';
import { type ByteSink, temporaryPath, writeWhole } from '../files/whole-file.js';
import { concatColumns, takeRows, takeValues } from '../table/cells.js';
import { toInt64 } from '../table/write-buffers.js';
import { counted } from '../text/format.js';
import { sourceRowNumbers } from './labels/columns.js';
import type { LabelledBatch, LabelWriter } from './labels/rows.js';
import { batchesAhead, type LabelsJob, loadLabelWriter } from './labels/write.js';

export interface SplitJob extends LabelsJob {
  k: number;
  centers: { name: string; content: string };
}

/** Rows are gathered up to this many cells, so that each cluster's file grows by more than a few rows at a time. */
const GATHERED_CELLS = 1 << 22;
/** The id of the rows of a group that was too small to fit. */
const NO_CLUSTER = -1;

/** One cluster's rows of one batch. */
interface Part {
  columns: LabelledBatch['columns'];
  /** source_row, distance, subcluster, group, then latitude and longitude when they are written. */
  numbers: Float64Array[];
}

function rowsByCluster(clusters: ArrayLike<number>, k: number): Uint32Array[] {
  const counts = new Uint32Array(k + 1);
  for (let row = 0; row < clusters.length; row++) counts[clusters[row] - NO_CLUSTER]++;
  const all = new Uint32Array(clusters.length);
  const next = new Uint32Array(k + 1);
  for (let slot = 1; slot <= k; slot++) next[slot] = next[slot - 1] + counts[slot - 1];
  const lists = Array.from(counts, (count, slot) => all.subarray(next[slot], next[slot] + count));
  for (let row = 0; row < clusters.length; row++) all[next[clusters[row] - NO_CLUSTER]++] = row;
  return lists;
}

function joinParts(parts: Part[], id: number): LabelledBatch {
  const [sourceRows, distances, subclusters, groups, ...points] = parts[0].numbers.map(
    (_, index) =>
      concatColumns(parts.map(({ numbers }) => ({ type: 'number' as const, values: numbers[index] }))).values,
  );
  return {
    length: sourceRows.length,
    sourceRows: toInt64(sourceRows),
    columns: parts[0].columns.map((_, index) => concatColumns(parts.map(({ columns }) => columns[index]))),
    points,
    clusters: new Int32Array(sourceRows.length).fill(id),
    distances,
    subclusters: subclusters.length > 0 ? new Int32Array(subclusters) : undefined,
    groups: groups.length > 0 ? new Uint32Array(groups) : undefined,
  };
}

/** There may be more clusters than a process may have open files, so a file is open only for each write. */
const appendingTo = (path: string): ByteSink => ({ write: async (bytes) => appendFileSync(path, bytes) });

async function writeClusters(folder: string, job: SplitJob, context: RunContext): Promise<void> {
  const { format, layout, k } = job;
  const openWriter = await loadLabelWriter(format);
  const writers = new Map<number, LabelWriter>();
  const gathered = new Map<number, Part[]>();

  async function writerOf(id: number): Promise<LabelWriter> {
    await setImmediate();
    throwIfInterrupted(context.signal);
    const name = `cluster-${id === NO_CLUSTER ? 'none' : id}.${format}`;
    const writer = writers.get(id) ?? (await openWriter(appendingTo(join(folder, name)), layout));
    writers.set(id, writer);
    return writer;
  }

  async function flush(): Promise<void> {
    for (const [id, parts] of gathered) await (await writerOf(id)).write(joinParts(parts, id));
    gathered.clear();
  }

  let cells = 0;
  for await (const batch of batchesAhead(job.rows, context)) {
    const optional = [batch.subclusters, batch.groups].map((ids) => new Float64Array(ids ?? []));
    const numbers = [
      sourceRowNumbers(batch),
      batch.distances,
      ...optional,
      ...(format === 'geojson' ? batch.points : []),
    ];
    for (const [slot, rows] of rowsByCluster(batch.clusters, k).entries()) {
      if (rows.length === 0) continue;
      const parts = gathered.get(slot + NO_CLUSTER) ?? [];
      gathered.set(slot + NO_CLUSTER, parts);
      parts.push({
        columns: batch.columns.map((column) => takeRows(column, rows)),
        numbers: numbers.map((values) => (values.length > 0 ? takeValues(values, rows) : values)),
      });
    }
    cells += batch.length * (batch.columns.length + numbers.length);
    if (cells < GATHERED_CELLS) continue;
    await flush();
    cells = 0;
  }
  await flush();
  // A cluster that `predict` leaves empty still gets its file.
  for (let id = writers.has(NO_CLUSTER) ? NO_CLUSTER : 0; id < k; id++) await (await writerOf(id)).finish();
}

/** The files in `folder` that a split in this format would have written. */
function earlierFiles(folder: string, format: string): string[] {
  const ours = new RegExp(
    `^(cluster-(0|[1-9]\\d*|none)\\.${format}|centers\\.${format === 'geojson' ? format : 'csv'})$`,
  );
  return statSync(folder, { throwIfNoEntry: false }) ? readdirSync(folder).filter((name) => ours.test(name)) : [];
}

function moveInto(folder: string, made: string, { format, inputs }: SplitJob, context: RunContext): void {
  const earlier = earlierFiles(folder, format);
  for (const name of earlier) {
    const path = join(folder, name);
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    checkNotInput(path, stats, inputs);
    checkWritable(path, { kind: 'file', path, stats });
  }
  mkdirSync(folder, { recursive: true });
  const names = new Set(readdirSync(made));
  for (const name of names) renameSync(join(made, name), join(folder, name));
  // Left beside the new files, these would count their rows twice.
  const stale = earlier.filter((name) => !names.has(name));
  for (const name of stale) rmSync(join(folder, name));
  if (stale.length > 0)
    context.notice(`Removed ${counted(stale.length, 'cluster file')} of an earlier split from ${folder}.`);
}

async function upload(prefix: string, made: string, inputs: readonly string[], context: RunContext): Promise<void> {
  for (const name of readdirSync(made)) {
    const copy = async (sink: ByteSink): Promise<void> => {
      for await (const chunk of createReadStream(join(made, name), { highWaterMark: 1 << 22 })) await sink.write(chunk);
    };
    await writeWhole(`${prefix.replace(/\/+$/, '')}/${name}`, copy, inputs, context);
  }
}

export async function writeSplit(folder: string, job: SplitJob, context: RunContext): Promise<void> {
  const isRemote = /^s3:\/\//i.test(folder);
  // The hidden folder must be on the disk that the files end up on.
  const exists = !isRemote && statSync(folder, { throwIfNoEntry: false });
  const made = temporaryPath(isRemote ? tmpdir() : exists ? folder : join(firstToMake(folder), '..'));
  try {
    mkdirSync(made.path);
    await writeClusters(made.path, job, context);
    appendFileSync(join(made.path, job.centers.name), job.centers.content);
    throwIfInterrupted(context.signal);
    if (isRemote) await upload(folder, made.path, job.inputs, context);
    else moveInto(folder, made.path, job, context);
  } catch (error) {
    throw writeError(folder, error);
  } finally {
    made.discard();
  }
}

// A folder with one labels file for each cluster. The files are made in a hidden folder and moved in once all are whole.
import { appendFileSync, createReadStream, mkdirSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../context.js';
import { throwIfInterrupted } from '../errors.js';
import { checkNotInput, checkWritable, firstToMake, writeError } from '../files/target.js';
import { type ByteSink, temporaryPath, writeWhole } from '../files/whole-file.js';
import { counted } from '../text/format.js';
import { allDone } from '../write/in-order.js';
import { PartFile } from '../write/part-file.js';
import type { LabelFile } from './labels/format.js';
import { encodeParts, type LabelsJob, openFormatter } from './labels/write.js';

export interface SplitJob extends LabelsJob {
  k: number;
  centers: { name: string; content: string };
}

/** With many clusters a part is larger, up to this many times, so that each file grows by more than a few rows. */
const MOST_GROWTH = 4;
const CLUSTERS_PER_GROWTH = 16;
/** The id of the rows of a group that was too small to fit. */
const NO_CLUSTER = -1;

/** There may be more clusters than a process may have open files, so a file is open only for each write. */
function createFile(path: string): ByteSink {
  appendFileSync(path, '');
  const explain = (error: unknown): never => {
    throw error;
  };
  return { write: async (bytes) => appendFileSync(path, bytes), file: { path, explain } };
}

async function writeClusters(folder: string, job: SplitJob, context: RunContext): Promise<void> {
  const { format, k } = job;
  const formatter = await openFormatter(job);
  const files = new Map<number, LabelFile>();

  function fileOf(id: number): LabelFile {
    const name = `cluster-${id === NO_CLUSTER ? 'none' : id}.${format}`;
    const file = files.get(id) ?? formatter.start(new PartFile(createFile(join(folder, name))));
    files.set(id, file);
    return file;
  }

  const growth = Math.min(MOST_GROWTH, Math.ceil(k / CLUSTERS_PER_GROWTH));
  const limit = { rows: growth * formatter.limit.rows, bytes: growth * formatter.limit.bytes };
  await encodeParts(
    job.rows,
    formatter,
    { split: true, limit },
    (chunks) => allDone(chunks.map(async (chunk) => fileOf(chunk.facts.cluster).append(chunk))),
    context,
  );
  // A cluster that `predict` leaves empty still gets its file.
  for (let id = files.has(NO_CLUSTER) ? NO_CLUSTER : 0; id < k; id++) {
    await setImmediate();
    throwIfInterrupted(context.signal);
    await fileOf(id).finish();
  }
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

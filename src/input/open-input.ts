// Everything that an INPUT names, opened as tables.
import type { RunContext } from '../context.js';
import type { Codecs } from '../engine/codecs.js';
import type { Kernel } from '../engine/kernel.js';
import { DataError, throwIfInterrupted, UsageError } from '../errors.js';
import { TemporaryFolder } from '../files/temporary-folder.js';
import { inTurns } from '../files/turns.js';
import type { InputOptions } from '../options.js';
import { expectJob } from '../parts/job.js';
import type { TableReader } from '../read/reader.js';
import { type Found, findSources, usualStores } from '../read/sources/find.js';
import { type Format, HEAD_BYTES, roughText } from '../read/sources/signature.js';
import { type PlainSource, unpack } from '../read/sources/unpack.js';
import { countOf } from '../text/wording.js';
import type { Input } from './dataset.js';
import { countRows, type InputTable, openTable, readerOptions, tableOf } from './open-table.js';
import { allowedPresets } from './presets/recognise.js';
import { ReadProgress } from './rows/read-progress.js';

export interface OpenInput {
  /** At least one, in input order. */
  tables: InputTable[];
  /** All the input, as messages name it. */
  name: string;
  files: string[];
  temporary: TemporaryFolder;
  /** Readers of temporary and empty files, which close with the input. */
  otherReaders: TableReader[];
  progress: ReadProgress;
  close(): Promise<void>;
}

/** Past the first tables, a few rows are enough to check that a column holds what it should. */
const FULL_PREVIEWS = 100;
const SHORT_PREVIEW_ROWS = 5;

/** For each stored byte of the formats that are always read in parts, when few columns are wanted. */
const LEAST_SECONDS_PER_BYTE: Partial<Record<Format, number>> = { delimited: 2e-9, json: 1.5e-9, parquet: 4e-9 };

const leastSeconds = (sources: PlainSource[]): number =>
  sources.reduce((sum, { source, format }) => sum + (source.size ?? 0) * (LEAST_SECONDS_PER_BYTE[format] ?? 0), 0);

export type FindSources = (
  paths: readonly string[],
  temporary: TemporaryFolder,
  context: RunContext,
  codecs: Codecs,
) => Promise<Found>;

const findUsual: FindSources = (paths, temporary, context) =>
  findSources(paths, usualStores(temporary, context), context);

const isBlank = ({ head, format }: PlainSource): boolean =>
  format === 'delimited' && head.length < HEAD_BYTES && head[0] !== 0 && roughText(head).trim() === '';

async function findPlainSources(
  paths: readonly string[],
  opened: OpenInput,
  { codecs }: Kernel,
  context: RunContext,
  find: FindSources,
  layer?: string,
): Promise<PlainSource[]> {
  if (paths.indexOf('-') !== paths.lastIndexOf('-'))
    throw new UsageError('Standard input can be read once. Give - once.');
  const { files, sources: stored } = await find(paths, opened.temporary, context, codecs);
  opened.files = files;
  const names = new Set<string>();
  const twice = stored.find(({ name }) => names.size === names.add(name).size);
  if (twice) context.warn(`${twice.name} is named twice, so its rows count twice. Name it once if that is not meant.`);
  let sources = (await inTurns(stored, (source) => unpack(source, opened.temporary, codecs, context))).flat();
  if (layer !== undefined || sources.some(({ format }) => format === 'shapefile' || format === 'kml')) {
    sources = (await import('../read/features/sources.js')).withLayer(sources, paths.join(' '), layer);
  }
  if (sources.length === 1) opened.name = sources[0].source.name;
  else opened.name = paths.length === 1 ? paths[0] : `${paths[0]} and ${countOf(paths.length - 1, 'more input')}`;
  // Spark writes an empty part for an empty partition.
  const filled = sources.filter((source) => !isBlank(source));
  if (filled.length === 0)
    throw new DataError(`${opened.name} is empty: it has no rows. Check that it is the right file.`);
  return filled;
}

/** A file that was cut into parts has its header in the first part only. */
async function shareHeader(tables: InputTable[], options: InputOptions, context: RunContext): Promise<void> {
  const [first] = tables;
  const names = first.plain.named ? first.plain.fields.map(({ name }) => name) : [];
  const bare = tables.filter(({ named, plain }) => !named && plain.fields.length === names.length);
  for (const table of bare) {
    const { plain } = table;
    const fields = plain.fields.map((field, index) => ({ ...field, name: names[index] }));
    tables[tables.indexOf(table)] = await tableOf(table, { ...plain, fields, named: true }, options);
  }
  if (bare.length === 0) return;
  const which = bare.length === 1 ? `${bare[0].name} has` : `${countOf(bare.length, 'file')} have`;
  context.notice(`${which} no header, so the header of ${first.name} is used.`);
}

/** A part with no rows says nothing of types or positions, and may name no columns at all. */
async function leaveOutEmpty(opened: OpenInput): Promise<void> {
  if (opened.tables.every(({ reader }) => reader.preview.length === 0)) return;
  const filled: InputTable[] = [];
  for (const table of opened.tables) {
    if (table.reader.preview.length > 0 || (await countRows(table)) > 0) filled.push(table);
    else opened.otherReaders.push(table.reader);
  }
  opened.tables = filled;
}

export async function openInput(
  input: Input,
  options: InputOptions,
  kernel: Kernel,
  context: RunContext,
  find = findUsual,
): Promise<OpenInput> {
  allowedPresets(options.preset);
  const opened: OpenInput = {
    tables: [],
    name: 'the input',
    files: [],
    temporary: new TemporaryFolder(),
    otherReaders: [],
    progress: new ReadProgress(context),
    async close() {
      const readers = [...opened.tables.splice(0).flatMap(({ reader }) => reader), ...opened.otherReaders.splice(0)];
      await Promise.allSettled(readers.map((reader) => reader.close()));
      opened.temporary.remove();
    },
  };
  try {
    if (typeof input !== 'string' && !Array.isArray(input)) {
      if (options.layer !== undefined) throw new UsageError('Rows in memory have no layers. Leave out --layer.');
      const { openMemory } = await import('../read/arrow/memory.js');
      const reader = await openMemory(input as Exclude<Input, string | readonly string[]>, readerOptions(options));
      opened.tables.push(await tableOf({ name: opened.name, format: 'memory' }, reader, options));
      return opened;
    }
    const sources = await findPlainSources([input].flat(), opened, kernel, context, find, options.layer);
    const bytes = sources.reduce((sum, { source }) => sum + (source.size ?? 0), 0);
    // Spark's executors read the rows themselves.
    if (find === findUsual) expectJob(leastSeconds(sources), context);
    await inTurns(
      sources,
      async (plain, index) => {
        throwIfInterrupted(context.signal);
        const own = sources.length === 1 ? context : opened.progress.contextFor(plain.source.size);
        const table = await openTable(plain, options, kernel, own, { files: sources.length, bytes });
        if (index >= FULL_PREVIEWS) table.reader.preview.splice(SHORT_PREVIEW_ROWS);
        opened.tables[index] = table;
      },
      context.threads,
    );
    await shareHeader(opened.tables, options, context);
    await leaveOutEmpty(opened);
    return opened;
  } catch (error) {
    await opened.close();
    throw error;
  }
}

// What an input holds and how it would be read, found out without keeping any of it.
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { DataError } from '../errors.js';
import type { InputOptions, ScaleMode } from '../options.js';
import type { Guess } from '../read/reader.js';
import type { Recipe, RowCounts } from '../result.js';
import type { Input } from './dataset.js';
import { countRows } from './open-table.js';
import { Passes } from './passes.js';
import { wrapLongitude } from './plan/box.js';
import type { PlannedTable } from './plan/make-plan.js';

export interface Bounds {
  column: string;
  min: number;
  max: number;
}

export interface Survey {
  files: { name: string; format: string; bytes?: number }[];
  /** The first file's, as are `guesses` and `firstRows`. In text, types are guessed from the first rows. */
  fields: { name: string; type: string }[];
  guesses: Guess[];
  /** The flags that pin every guess. */
  flags: string;
  firstRows: (string | null)[][];
  /** What would be clustered; empty when nothing was found. */
  columns: string[];
  input?: Recipe;
  scale?: ScaleMode;
  /** Only `read` is known when nothing to cluster was found. */
  rows: Pick<RowCounts, 'read'> & Partial<RowCounts>;
  rejects: { reason: string; count: number; first: string[] }[];
  /** Of the used rows. */
  bounds: Bounds[];
  /** Why clustering would fail, if it would. */
  problem?: string;
}

type Findings = Omit<Survey, 'files' | 'fields' | 'flags' | 'firstRows'>;

const FIRST_ROWS = 5;
const COLUMN_OPTIONS = [
  'lat',
  'lon',
  'x',
  'y',
  'point',
  'zip',
  'columns',
  'with',
  'categories',
  'where',
  'weight',
] as const;

function widen(bounds: Bounds, values: Float64Array, used: Uint8Array | undefined, isLongitude: boolean): void {
  let { min, max } = bounds;
  for (let row = 0; row < values.length; row++) {
    if (used && !used[row]) continue;
    const value = isLongitude ? wrapLongitude(values[row]) : values[row];
    if (value < min) min = value;
    if (value > max) max = value;
  }
  Object.assign(bounds, { min, max });
}

async function readPlanned(passes: Passes, planned: PlannedTable[]): Promise<Findings> {
  const [{ plan }] = planned;
  const { columns, recipe, scale, guesses } = plan;
  const bounds = columns.map((column) => ({ column, min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY }));
  for await (const { points, used } of passes.streamed(planned)) {
    for (const [index, values] of points.slice(0, columns.length).entries())
      widen(bounds[index], values, used, !plan.features && index === 1);
  }
  const { counter } = passes;
  const problem = (await counter.finish(plan))?.message;
  if (!problem) counter.warn(plan);
  const { rows, reasons } = counter.tally;
  const rejects = [...reasons].map(([reason, counted]) => ({ reason, ...counted })).sort((a, b) => b.count - a.count);
  return { guesses, columns, input: recipe, scale, rows, rejects, bounds: rows.used > 0 ? bounds : [], problem };
}

/** A file with no position that can be guessed is the very case for a look inside, so it is no error here. */
async function findings(passes: Passes): Promise<Findings> {
  let planned: PlannedTable[];
  try {
    planned = passes.plan();
  } catch (error) {
    if (!(error instanceof DataError) || COLUMN_OPTIONS.some((name) => passes.options[name] !== undefined)) throw error;
    let read = 0;
    for (const table of passes.input.tables) read += await countRows(table);
    return { guesses: [], columns: [], rows: { read }, rejects: [], bounds: [], problem: error.message };
  }
  return readPlanned(passes, planned);
}

export async function surveyInput(
  input: Input,
  options: InputOptions,
  kernel: Kernel,
  context: RunContext,
): Promise<Survey> {
  const passes = await Passes.open(input, options, {}, kernel, context);
  try {
    const found = await findings(passes);
    const { tables } = passes.input;
    const [{ reader, fields }] = tables;
    const guesses = [...reader.guesses, ...found.guesses];
    return {
      files: tables.map(({ name, reader: { format }, size, converted }) => ({
        name,
        format: converted ? `${format}, converted` : format,
        bytes: size,
      })),
      fields: fields.map(({ name, type, arrowType }) => ({ name, type: arrowType ? String(arrowType) : type })),
      ...found,
      guesses,
      flags: guesses.flatMap(({ flag }) => flag ?? []).join(' '),
      firstRows: reader.preview.slice(0, FIRST_ROWS),
    };
  } finally {
    await passes.close();
  }
}

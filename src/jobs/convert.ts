import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { loadKernel } from '../engine/load.js';
import { DataError } from '../errors.js';
import { checkOutputs, findTarget, type Output } from '../files/target.js';
import { type ByteSink, writeWhole } from '../files/whole-file.js';
import type { Input } from '../input/dataset.js';
import { type RecordStream, streamRecords } from '../input/stream.js';
import { withPortableCrs } from '../output/geometry-crs.js';
import { ColumnTypeChanged } from '../read/reader.js';
import { giveBack } from '../read/spare-buffers.js';
import type { RowCounts, RunReport } from '../result.js';
import type { Column, RecordBatch } from '../table/column.js';
import { type Layout, layoutFormat, layoutMetadata, SOURCE_ROW } from '../table/layout.js';
import { arrowFiles, type WrittenField } from '../write/arrow-file.js';
import { geoMetadata } from '../write/geo-metadata.js';
import { PartFile } from '../write/part-file.js';
import { writeSortedRuns } from '../write/sorted-runs.js';
import { withWriter } from '../write/with-writer.js';
import { checkInput, checkOptions } from './check-options.js';
import { inputPaths } from './command-line.js';
import { createContext } from './context.js';
import type { JobOptions } from './options.js';
import { tryS3Outputs } from './s3-outputs.js';

export interface ConvertOptions extends JobOptions<'convert'> {
  /** The Arrow file to write: a path, `s3://bucket/key` or `-`. */
  output: string;
}

export interface ConvertResult {
  /** The version of the converted file's format. */
  format: number;
  kind: 'convert';
  output: string;
  bytes: number;
  rows: RowCounts;
  /** What later runs cluster: `['lat', 'lon']` for positions. */
  columns: string[];
  /** Every column of the file. */
  fields: string[];
  run: Omit<RunReport, 'seconds'> & { seconds: { total: number } };
}

const EXTENSIONS = ['.arrow', '.feather', '.ipc'];

/** The kept columns, then the clustered values and weights that are not among them, then the source rows. */
function planFile(stream: RecordStream): { fields: WrittenField[]; layout: Omit<Layout, 'format'> } {
  const { columns, recipe, scale, credit } = stream;
  const fields: WrittenField[] = [...stream.fields];
  const taken = new Set(fields.map((field) => field.name.toLowerCase()));
  const add = (wanted: string, type: WrittenField['type']): string => {
    let name = wanted;
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${wanted}_${count}`;
    taken.add(name.toLowerCase());
    fields.push({ name, type });
    return name;
  };
  const names = [...columns, ...(recipe.categories ?? []).map(({ column }) => `${column}_code`)];
  const pointFields = stream.pointFields.map((field, at) =>
    field === undefined ? add(names[at], 'number') : fields[field].name,
  );
  const weight = stream.weighted ? { expression: stream.weight ?? '', field: add('weight', 'number') } : undefined;
  const sourceRowField = add(SOURCE_ROW, 'int64');
  const addedFields = fields.slice(stream.fields.length).map((field) => field.name);
  return { fields, layout: { columns, recipe, scale, pointFields, weight, sourceRowField, addedFields, credit } };
}

async function* storedRows(stream: RecordStream): AsyncIterable<RecordBatch> {
  for await (const batch of stream.batches()) {
    const { columns, points, weights } = batch;
    const added = [...points.filter((_, at) => stream.pointFields[at] === undefined), ...(weights ? [weights] : [])];
    yield { ...batch, columns: [...columns, ...added.map((values): Column => ({ type: 'number', values }))] };
  }
}

async function writeFile(stream: RecordStream, file: PartFile, kernel: Kernel, context: RunContext): Promise<void> {
  const { fields: planned, layout } = planFile(stream);
  const fields = await withPortableCrs(planned, stream.recipe);
  const geo = geoMetadata(fields, stream.recipe.point?.toString(), 'arrow');
  const arrow = (await arrowFiles(fields, new Map([...layoutMetadata(layout), ...geo])))(file);
  const release = ({ columns }: RecordBatch): void => giveBack(columns);
  await withWriter(kernel, context, (writer) => writeSortedRuns(storedRows(stream), arrow, writer, { release }));
  await arrow.finish(new Map([...layoutMetadata({ ...layout, rows: stream.rows() }), ...geo]));
}

async function writeOutput(stream: RecordStream, output: string, kernel: Kernel, context: RunContext): Promise<number> {
  let file: PartFile | undefined;
  try {
    const write = (sink: ByteSink): Promise<void> => {
      file = new PartFile(sink);
      return writeFile(stream, file, kernel, context);
    };
    await writeWhole(output, write, stream.files, context);
  } catch (error) {
    const canRestart = !file?.isStarted || ['file', 's3'].includes(findTarget(output).kind);
    if (!(error instanceof ColumnTypeChanged) || canRestart) throw error;
    throw new DataError(
      `A column changes its type late in the input, and ${output} cannot be started again. Write to a file.`,
    );
  }
  return file?.position ?? 0;
}

/** Parses the input once into an Arrow file that later runs memory-map, with its rows in curve order. */
export async function convert(input: Input, given: ConvertOptions): Promise<ConvertResult> {
  const start = performance.now();
  const options = checkOptions('convert', given);
  checkInput(input);
  const { output } = options;
  const outputs: Output[] = [
    { flag: '--output', path: output, extensions: EXTENSIONS },
    { flag: '--rejects', path: options.rejects },
  ];
  checkOutputs(outputs, inputPaths(input));
  const context = createContext(options);
  await tryS3Outputs(options, context);
  const kernel = await loadKernel(options.backend, context);
  return streamRecords(input, options, kernel, context, async (stream) => {
    checkOutputs(outputs, stream.files);
    const bytes = await writeOutput(stream, output, kernel, context);
    const seconds = { total: (performance.now() - start) / 1000 };
    return {
      format: layoutFormat(stream.recipe),
      kind: 'convert',
      output,
      bytes,
      rows: stream.rows(),
      columns: stream.columns,
      fields: planFile(stream).fields.map((field) => field.name),
      run: { backend: kernel.backend, simd: kernel.simd, threads: context.threads, seconds },
    };
  });
}

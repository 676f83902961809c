import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { loadKernel } from '../engine/load.js';
import { DataError } from '../errors.js';
import { checkOutputs, findTarget, type Output } from '../files/target.js';
import { type ByteSink, writeWhole } from '../files/whole-file.js';
import type { Input } from '../input/dataset.js';
import { type RecordStream, streamRecords } from '../input/stream.js';
import { ColumnTypeChanged } from '../read/reader.js';
import { giveBack } from '../read/spare-buffers.js';
import type { RowCounts, RunReport } from '../result.js';
import type { Column } from '../table/column.js';
import { type Layout, layoutFormat, layoutMetadata, SOURCE_ROW } from '../table/layout.js';
import { type SortBatch, writeSorted } from '../table/sort.js';
import { openArrowWriter, type WrittenField } from '../table/write.js';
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

/** The space-filling curve has up to this many dimensions. */
const MAX_CURVE_COLUMNS = 3;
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

async function* storedRows(stream: RecordStream): AsyncIterable<SortBatch> {
  for await (const { length, sourceRows, used, columns, points, weights } of stream.batches()) {
    const added = [...points.filter((_, at) => stream.pointFields[at] === undefined), ...(weights ? [weights] : [])];
    const stored = [...columns, ...added.map((values): Column => ({ type: 'number', values }))];
    yield { length, sourceRows, used, columns: stored };
    giveBack(stored);
  }
}

async function writeFile(stream: RecordStream, sink: ByteSink, kernel: Kernel): Promise<void> {
  const { fields, layout } = planFile(stream);
  const keys = layout.pointFields.map((name) => fields.findIndex((field) => field.name === name));
  const writer = await openArrowWriter(sink, fields, layoutMetadata(layout));
  await writeSorted(storedRows(stream), writer, {
    keys: keys.length <= MAX_CURVE_COLUMNS ? keys : [],
    curveOrder: kernel.curveOrder,
    takeRows: kernel.takeRows,
  });
  await writer.finish(layoutMetadata({ ...layout, rows: stream.rows() }));
}

async function writeOutput(stream: RecordStream, output: string, kernel: Kernel, context: RunContext): Promise<number> {
  let bytes = 0;
  try {
    await writeWhole(
      output,
      async (sink) => {
        const write = (piece: Uint8Array): Promise<void> => {
          bytes += piece.length;
          return sink.write(piece);
        };
        await writeFile(stream, { write }, kernel);
      },
      stream.files,
      context,
    );
  } catch (error) {
    const canRestart = bytes === 0 || ['file', 's3'].includes(findTarget(output).kind);
    if (!(error instanceof ColumnTypeChanged) || canRestart) throw error;
    throw new DataError(
      `A column changes its type late in the input, and ${output} cannot be started again. Write to a file.`,
    );
  }
  return bytes;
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

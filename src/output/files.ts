// The files that a job writes beside its result: the labels, the split, the centres and the model.
import type { RunContext } from '../context.js';
import { UsageError } from '../errors.js';
import { type Output, outputFormat, writeWhole } from '../files/whole-file.js';
import { type Clustering, centersCsv, centersGeoJson, fitsOf } from './centers.js';
import { withPortableCrs } from './geometry-crs.js';
import { type LabelledRows, labelLayout } from './labels/rows.js';
import type { LabelFormat } from './labels/write.js';

export type { LabelledRows } from './labels/rows.js';

export interface FileOptions {
  model?: unknown;
  centers?: string;
  labels?: string | boolean;
  split?: string;
  splitFormat?: LabelFormat;
  rawText?: boolean;
  geometry?: boolean;
  columns?: unknown;
  engine?: string;
}

export interface Finished {
  result: Clustering;
  /** What `--model` gets, when that is not `result`. */
  model?: object;
  /** Needed when `recordsNeeded` says so. */
  rows?: LabelledRows;
  /** The files that must not be replaced. */
  inputs: readonly string[];
}

const CENTER_EXTENSIONS = ['.csv', '.geojson'] as const;
const LABEL_EXTENSIONS = ['.csv', '.arrow', '.parquet', '.geojson', '.feather'] as const;

const pathOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** On Spark the executors write the labels. */
const labelsPath = ({ labels, engine }: FileOptions): string | undefined =>
  engine === 'spark' ? undefined : pathOf(labels);

function formatsOf(options: FileOptions): Record<string, LabelFormat | undefined> {
  const { centers, split, splitFormat } = options;
  const labels = labelsPath(options);
  const extension = typeof labels === 'string' ? outputFormat('--labels', labels, LABEL_EXTENSIONS) : undefined;
  return {
    labels: extension === '.feather' ? 'arrow' : (extension?.slice(1) as LabelFormat | undefined),
    split: split === undefined ? undefined : (splitFormat ?? 'csv'),
    centers:
      centers === undefined
        ? undefined
        : (outputFormat('--centers', centers, CENTER_EXTENSIONS).slice(1) as LabelFormat),
  };
}

const holdsGeometry = (format?: LabelFormat): boolean => format === 'arrow' || format === 'parquet';

/** For a run that clusters other columns than a position. */
function refusePoints(options: FileOptions): void {
  if (options.geometry)
    throw new UsageError('--geometry writes positions, and this run clusters other columns. Leave it out.');
  const flag = Object.entries(formatsOf(options)).find(([, format]) => format === 'geojson')?.[0];
  if (flag)
    throw new UsageError(`--${flag}: GeoJSON holds positions, and this run clusters other columns. Write CSV instead.`);
}

/** For `checkOutputs`. */
export function fileOutputs(options: FileOptions): Output[] {
  if (options.columns !== undefined) refusePoints(options);
  if (options.geometry && ![formatsOf(options).labels, formatsOf(options).split].some(holdsGeometry)) {
    throw new UsageError(
      '--geometry needs --labels FILE.parquet or FILE.arrow, or --split with --split-format parquet or arrow.',
    );
  }
  return [
    { flag: '--model', path: pathOf(options.model) },
    { flag: '--centers', path: options.centers, extensions: CENTER_EXTENSIONS },
    { flag: '--labels', path: labelsPath(options), extensions: LABEL_EXTENSIONS },
    { flag: '--split', path: options.split, folder: true },
  ];
}

/** How the input's columns must be kept for these outputs, if at all. */
export function recordsNeeded(options: FileOptions): 'text' | 'typed' | undefined {
  const { labels, split } = formatsOf(options);
  if (!labels && !split) return undefined;
  return (labels ?? 'csv') === 'csv' && (split ?? 'csv') === 'csv' ? 'text' : 'typed';
}

export function writeModel(path: string, model: object, inputs: readonly string[], context: RunContext): Promise<void> {
  return writeWhole(path, `${JSON.stringify(model, null, 2)}\n`, inputs, context);
}

/** The large files go first, so that a full disk leaves no new model beside old labels. */
export async function writeFiles(finished: Finished, options: FileOptions, context: RunContext): Promise<void> {
  const { result, rows, inputs } = finished;
  const formats = formatsOf(options);
  const rawText = options.rawText ?? false;
  const fits = fitsOf(result);
  const centers = (format?: LabelFormat): string =>
    format === 'geojson' ? centersGeoJson(result) : centersCsv(result, rawText);
  if (fits[0].input.kind !== 'position') refusePoints(options);

  if (formats.labels || formats.split) {
    if (!rows) throw new TypeError('Labels need the labelled rows.');
    const fields = await withPortableCrs(rows.fields, fits[0].input);
    const notices = new Set<string>();
    const notice = (text: string): unknown => notices.has(text) || (notices.add(text) && context.notice(text));
    const jobOf = (format: LabelFormat) => {
      const layout = labelLayout(
        { ...rows, fields },
        fits,
        rawText,
        { notice },
        options.geometry && holdsGeometry(format),
      );
      return { rows, inputs, format, layout };
    };
    if (formats.labels) {
      const { writeLabels } = await import('./labels/write.js');
      await writeLabels(options.labels as string, jobOf(formats.labels), context);
    }
    if (formats.split) {
      const { writeSplit } = await import('./split.js');
      const format = formats.split;
      const k = fits.reduce((most, fit) => Math.max(most, fit.k), 0);
      const name = format === 'geojson' ? 'centers.geojson' : 'centers.csv';
      await writeSplit(
        options.split as string,
        { ...jobOf(format), k, centers: { name, content: centers(format) } },
        context,
      );
    }
  }
  if (options.centers !== undefined) await writeWhole(options.centers, centers(formats.centers), inputs, context);
  if (typeof options.model === 'string') await writeModel(options.model, finished.model ?? result, inputs, context);
}

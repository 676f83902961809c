// What this engine cannot do, said before a job starts.
import { DataError, UsageError } from '../errors.js';
import type { Input, Needs } from '../input/dataset.js';
import { nameKey } from '../input/field-lookup.js';
import type { PlannedTable } from '../input/plan/make-plan.js';
import type { Plan } from '../input/plan/plan.js';
import { labelOf } from '../read/crs/system.js';
import { isWide } from '../read/delimited/encoding.js';
import type { Reading } from '../read/reader.js';
import { isShape } from '../read/values/point.js';
import { formatCount, printable, quote } from '../text/wording.js';
import { delimitedReader, MOST_SPELLINGS } from './job.js';

const LOCAL = 'or leave out --engine spark';

/** What the executors carry out, or the command applies by itself. They would pass over any other field in silence. */
const KNOWN_PLAN_FIELDS: readonly string[] = [
  'requests',
  'names',
  'columns',
  'recipe',
  'scale',
  'features',
  'position',
  'attributes',
  'drop',
  'where',
  'bbox',
  'dropZero',
  'weight',
  'records',
  'guesses',
  'notices',
  'warnings',
  'remedies',
] satisfies (keyof Plan)[];

const KNOWN_READINGS: readonly Reading[] = [
  'number',
  'latitude',
  'longitude',
  'point-latitude',
  'point-longitude',
  'time',
  'text',
  'own',
];

/** Roughly what the executors parse by themselves: see cells.py. */
function isPlain(cell: string, reading: Reading): boolean {
  if (reading === 'time') return /^\d{4}-\d\d-\d\d|^\d+$/.test(cell);
  return (reading.startsWith('point') ? /^(POINT)?[-+\d.,eE ()]+$/ : /^\s*[-+]?\d*[.,]?\d*(e[-+]?\d+)?\s*$/i).test(
    cell,
  );
}

export function checkRequest(input: Input, options: object, { model }: Needs): string[] {
  if (
    (model as { clusters?: { subclusters?: unknown }[] } | undefined)?.clusters?.[0].subclusters &&
    !('init' in options)
  ) {
    throw new UsageError(`A model with subclusters does not run on Spark. Fit one without, ${LOCAL}.`);
  }
  const paths = [input].flat();
  if (paths.every((path) => typeof path === 'string' && path !== '-')) return paths as string[];
  throw new UsageError(`Spark reads files, not standard input or rows in memory. Save the rows first, ${LOCAL}.`);
}

export function unreadableBySpark(name: string, what: string, remedy: string): DataError {
  return new DataError(`${name} ${what}, which the Spark engine does not read. ${remedy}, ${LOCAL}.`);
}

function checkSpellings({ table, plan }: PlannedTable, bytes: number): void {
  const { preview } = table.reader;
  const rows = (bytes * preview.length) / preview.reduce((sum, row) => sum + row.join().length + 1, 0);
  for (const { field, as } of plan.requests) {
    const odd = new Set(preview.flatMap((row) => (as === 'text' || isPlain(row[field] ?? '0', as) ? [] : row[field])));
    if (odd.size <= 0.9 * preview.length || rows <= MOST_SPELLINGS) continue;
    const what = `has over ${formatCount(MOST_SPELLINGS)} values written like ${quote([...odd][0] ?? '')}`;
    const where = `in ${printable(table.fields[field].name)}`;
    throw unreadableBySpark(table.name, `${what} ${where}`, 'Write them as plain decimals or ISO 8601 times');
  }
}

/** The first thing in a plan that the executors do not know. */
function unknownStep(plan: Plan): string | undefined {
  const given = (part: object): string[] =>
    Object.entries(part).flatMap(([key, value]) => (value === undefined ? [] : key));
  return (
    given(plan).find((field) => !KNOWN_PLAN_FIELDS.includes(field)) ??
    given(plan.position ?? {}).find((field) => field !== 'values') ??
    plan.requests.find(({ as }) => !KNOWN_READINGS.includes(as))?.as
  );
}

/** `bytes` is the size of the whole input. */
export function checkTable(planned: PlannedTable, bytes: number): void {
  const { table, plan } = planned;
  const { name, preset } = table;
  const encoding = delimitedReader(table)?.dialect.encoding ?? 'utf-8';
  if (isWide(encoding)) throw unreadableBySpark(name, `is ${encoding} text`, 'Save it as UTF-8');
  const { quote: mark, tail, hasTrailer } = delimitedReader(table)?.dialect ?? {};
  if (mark) throw unreadableBySpark(name, `has ${mark} for its quote`, 'Save it as CSV');
  if (hasTrailer) throw unreadableBySpark(name, 'has totals above its last row', 'Take them out');
  if (tail) throw unreadableBySpark(name, 'has spaces both between and within its cells', 'Save it as CSV');
  if (plan.position && 'zip' in plan.position) {
    throw unreadableBySpark(name, 'has ZIP codes for positions', 'Give --lat and --lon');
  }
  if (plan.categories) throw new UsageError(`--categories does not run on Spark. Use columns of numbers, ${LOCAL}.`);
  if (plan.position?.system) {
    throw unreadableBySpark(
      name,
      `has positions in ${printable(labelOf(plan.position.system))}`,
      'Reproject them first',
    );
  }
  const point = plan.requests.find(({ as }) => as.startsWith('point'));
  if (point && table.reader.preview.some((row) => isShape(row[point.field] ?? ''))) {
    throw unreadableBySpark(name, 'holds geometries that are not points', 'Take their centroids');
  }
  const unknown = unknownStep(plan);
  if (unknown)
    throw new UsageError(`Reading ${name} needs "${unknown}", which does not run on Spark. Leave out --engine spark.`);
  for (const { field, as } of plan.requests) {
    const column = table.fields[field].name;
    const isAdded = preset?.added?.some((added) => nameKey(added.name) === nameKey(column));
    const isPresetTime = as === 'time' && preset?.times?.some((time) => time.fromNumber && time.name.test(column));
    if (isAdded || isPresetTime) {
      throw unreadableBySpark(name, `gets ${printable(column)} from the ${preset?.name} preset`, 'Use another column');
    }
  }
  checkSpellings(planned, bytes);
}

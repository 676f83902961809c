// All that the executors are told, as plain data. The user's text travels only inside it, as values.

import type { InputTable } from '../input/open-table.js';
import type { PlannedTable } from '../input/plan/make-plan.js';
import type { Plan } from '../input/plan/plan.js';
import type { InputOptions } from '../options.js';
import type { Dialect } from '../read/delimited/dialect.js';
import type { DelimitedReader } from '../read/delimited/open.js';
import type { ColumnRequest } from '../read/reader.js';
import type { CellStyle, ValueReading } from '../read/values/cell.js';
import { decimalOption } from '../read/values/read-as.js';
import { dateOrderOf } from '../read/values/time.js';
import { TYPE } from '../table/cells-arrow.js';
import { printable } from '../text/wording.js';

/** How many spellings of values, other than the plain ones, a job may have. */
export const MOST_SPELLINGS = 200_000;

/** A way to read cells, and what the command has made of the spellings that the executors could not read. */
export interface Style extends CellStyle {
  as: ValueReading;
  /** The column, as messages name it. */
  name: string;
  /** Each value as text, since JSON has no NaN for "missing". */
  spellings: Record<string, string>;
}

/** What the files of one layout share. */
export interface JobTable {
  plan: Plan;
  /** Absent for Parquet. */
  dialect?: Dialect;
  /** `constant` is the type of a field that each file's folders give. */
  fields: { name: string; isTime: boolean; constant?: 'number' | 'text' }[];
  /** By request: an index into the job's styles, or null for text. */
  styles: (number | null)[];
  /** By column of the labels: its field, or null where this layout lacks it. */
  kept: (number | null)[];
}

export interface Layouts {
  tables: JobTable[];
  styles: Style[];
  /** By file: an index into `tables`. */
  tableOf: number[];
}

export function delimitedReader({ format, plain }: InputTable): DelimitedReader | undefined {
  return format === 'delimited' ? (plain as DelimitedReader) : undefined;
}

/** The values that a file's folders give, by field. They follow the file's own fields. */
export function constantsOf({ plain, partition = [] }: InputTable): Record<number, string | null> {
  return Object.fromEntries(partition.map(({ value }, at) => [plain.fields.length + at, value]));
}

/** Numbers the distinct items, so that a thousand part files cost what one does. */
class Distinct<Item> {
  readonly items: Item[] = [];
  readonly #indexes = new Map<string, number>();

  indexOf(item: Item, more = ''): number {
    const key = JSON.stringify(item) + more;
    if (!this.#indexes.has(key)) this.#indexes.set(key, this.items.push(item) - 1);
    return this.#indexes.get(key) as number;
  }
}

async function cellStyle(table: InputTable, request: ColumnRequest, options: InputOptions): Promise<CellStyle> {
  if (request.as === 'time') {
    // The reader's own plan might go through the whole file for a date that settles the order.
    const orders = table.reader.preview.map((row) => dateOrderOf(row[request.field] ?? ''));
    return { dateOrder: options.dateOrder ?? orders.find((order) => order === 'dmy' || order === 'mdy') };
  }
  const pointOrder = options.pointOrder === 'lonlat' ? 'lonlat' : undefined;
  if (request.field >= table.plain.fields.length) return { decimal: '.', pointOrder };
  const reader = delimitedReader(table);
  const decimal = reader ? (await reader.planOf(request)).decimal : decimalOption(options.decimal);
  return { decimal, pointOrder };
}

/** Hadoop drops a byte-order mark, which `dataStart` counts. */
function dialectForHadoop(table: InputTable, hasMark: boolean): Dialect | undefined {
  const dialect = delimitedReader(table)?.dialect;
  return dialect && { ...dialect, dataStart: Math.max(0, dialect.dataStart - (hasMark ? 3 : 0)) };
}

/** Names are made safe for the messages that they come back in, and what differs from file to file is left out. */
function printablePlan(plan: Plan): Plan {
  const shown = <Value extends { name: string }>(value: Value): Value => ({ ...value, name: printable(value.name) });
  const { position, features, names } = plan;
  return {
    ...plan,
    guesses: [],
    notices: [],
    warnings: [],
    names: names.map(printable),
    features: features?.map(shown),
    attributes: plan.attributes?.map(shown),
    position:
      position && 'values' in position ? { values: [shown(position.values[0]), shown(position.values[1])] } : position,
  };
}

export async function layoutsOf(
  planned: readonly PlannedTable[],
  options: InputOptions,
  keptOf: (table: InputTable) => (number | null)[],
  hasMark: (table: InputTable) => boolean,
): Promise<Layouts> {
  const [tables, styles] = [new Distinct<JobTable>(), new Distinct<Style>()];
  const tableOf: number[] = [];
  for (const { table, plan } of planned) {
    const styleIndexes: (number | null)[] = [];
    for (const [index, request] of plan.requests.entries()) {
      const { as } = request;
      const style =
        as === 'text' || as === 'own'
          ? undefined
          : { as, ...request.style, ...(await cellStyle(table, request, options)) };
      styleIndexes.push(style ? styles.indexOf({ ...style, name: plan.names[index], spellings: {} }) : null);
    }
    const dialect = dialectForHadoop(table, hasMark(table));
    const fields = table.fields.map(({ name, arrowType }, at) => ({
      name,
      isTime: arrowType?.typeId === TYPE.timestamp,
      constant: table.partition?.[at - table.plain.fields.length]?.type,
    }));
    const types = dialect ? '' : table.fields.map(({ type, arrowType }) => `${type} ${arrowType}`).join();
    const layout = { plan: printablePlan(plan), dialect, fields, styles: styleIndexes, kept: keptOf(table) };
    tableOf.push(tables.indexOf(layout, types));
  }
  return { tables: tables.items, styles: styles.items, tableOf };
}

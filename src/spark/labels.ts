// `--labels` on Spark: a folder of part files that the executors write.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import type { RunContext } from '../context.js';
import { UsageError } from '../errors.js';
import { FORMULA, HARMLESS, LONGEST_HARMLESS } from '../files/csv-cell.js';
import { checkOutputs, firstToMake } from '../files/target.js';
import { temporaryPath } from '../files/whole-file.js';
import { FieldLookup, nameKey } from '../input/field-lookup.js';
import type { InputTable } from '../input/open-table.js';
import { RecordLayout } from '../input/plan/record-layout.js';
import { Requests } from '../input/plan/requests.js';
import type { InputOptions } from '../options.js';
import { columnNames, labelLayout } from '../output/labels/rows.js';
import { isAddress } from '../read/sources/find.js';
import type { Center, Space } from '../space/space.js';
import type { Field } from '../table/column.js';
import { hadoopPath } from './files.js';
import type { SparkSession } from './session.js';

export interface LabelOptions extends Pick<InputOptions, 'keep'> {
  labels?: string | boolean;
  rawText?: boolean;
}

const occupied = (name: string): UsageError =>
  new UsageError(
    `Will not write --labels into ${name}: Spark needs a new or empty folder. Remove it, or choose another.`,
  );

export class LabelFolder {
  readonly #name: string;
  readonly #format: 'csv' | 'parquet';
  #layout?: RecordLayout;
  #marker?: ReturnType<typeof temporaryPath>;
  /** The columns of the layout that the files themselves hold. */
  #stored: { field: Field; at: number }[] = [];

  /** Fails at once for a folder that could not be written. */
  constructor(private readonly options: LabelOptions) {
    const name = String(options.labels);
    const extension = extname(name).toLowerCase();
    if (options.labels === true || name === '-' || ['.arrow', '.feather', '.geojson', '.json'].includes(extension)) {
      throw new UsageError(
        '--labels on Spark is a folder of part files. Give its name, ending in .parquet for Parquet and otherwise CSV.',
      );
    }
    this.#name = name;
    this.#format = extension === '.parquet' ? 'parquet' : 'csv';
    if (isAddress(name)) return;
    checkOutputs([{ flag: '--labels', path: name, folder: true }]);
    if (existsSync(name) && readdirSync(name).length > 0) throw occupied(name);
  }

  /**
   * For a local folder, gives a file beside it that every executor must see. Each would otherwise write to its own
   * machine's disk, and Spark would call that a success.
   */
  async prepare(session: SparkSession): Promise<string | undefined> {
    const path = hadoopPath(this.#name);
    if ((await session.call<boolean>('occupied', { path })).value) throw occupied(this.#name);
    if (!path.startsWith('file://')) return undefined;
    const folder = resolve(path.slice('file://'.length));
    const inside = existsSync(folder) ? folder : dirname(firstToMake(folder));
    this.#marker = temporaryPath(inside);
    writeFileSync(this.#marker.path, '');
    return this.#marker.path;
  }

  close(): void {
    this.#marker?.discard();
  }

  choose(tables: readonly InputTable[]): void {
    this.#layout = new RecordLayout(tables, 'text', this.options.keep);
    const added = new Set(tables.flatMap(({ preset }) => preset?.added ?? []).map(({ name }) => nameKey(name)));
    const inAll = (name: string): boolean =>
      tables.every(({ fields }) => fields.some((field) => nameKey(field.name) === nameKey(name)));
    const all = this.#layout.fields.map((field, at) => ({
      field: inAll(field.name) ? field : { name: field.name, type: 'text' as const },
      at,
    }));
    this.#stored = all.filter(({ field }) => !added.has(nameKey(field.name)));
    if (this.options.keep !== undefined && this.#stored.length < all.length) {
      throw new UsageError(`--keep: Spark does not add the preset's columns (${[...added].join(', ')}). Keep others.`);
    }
  }

  /** The table's field for each column of the labels. */
  keptOf(table: InputTable): (number | null)[] {
    const requests = new Requests(table, new FieldLookup(table), {});
    const kept = this.#layout?.requestsOf(table, requests) ?? [];
    return this.#stored.map(({ at }) => requests.list[kept[at] ?? -1]?.field ?? null);
  }

  async write(
    session: SparkSession,
    space: Space,
    centers: readonly Center[],
    sort: boolean,
    context: RunContext,
  ): Promise<void> {
    const fields = this.#stored.map(({ field }) => field);
    const { rawText = false } = this.options;
    const layout = labelLayout({ fields }, [{ clusters: [], input: space.recipe }], rawText, context);
    const isCsv = this.#format === 'csv';
    const rule = { formula: FORMULA.source, harmless: HARMLESS.source, longestHarmless: LONGEST_HARMLESS };
    const labels = {
      path: hadoopPath(this.#name),
      format: this.#format,
      names: columnNames(layout),
      asText: fields.map(({ type }) => isCsv || type === 'text'),
      formulas: isCsv && !rawText ? rule : undefined,
      sort,
    };
    const head = space.assignRequest(centers);
    await session.call('write_labels', { labels }, new Uint8Array(head.buffer));
  }
}

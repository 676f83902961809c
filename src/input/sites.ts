// Files of sites, and the names of rows.
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { DataError } from '../errors.js';
import { isMissing } from '../read/values/missing.js';
import { cellText } from '../table/cells.js';
import type { Column, NumberColumn } from '../table/column.js';
import { sourceRowAt } from '../table/source-rows.js';
import { quote } from '../text/wording.js';
import type { Dataset } from './dataset.js';
import { nameKey } from './field-lookup.js';
import { Passes, READ_AHEAD_BYTES } from './passes.js';
import type { PlannedTable } from './plan/make-plan.js';
import { RecordLayout } from './plan/record-layout.js';
import type { CheckedBatch } from './rows/scan.js';

export interface Site {
  /** Its data row in its file, from 1. */
  row: number;
  center: number[];
  name?: string;
  capacity?: number;
}

/** In a file of sites, these columns name them where none is called `name`. */
const OTHER_NAMES = [/name$/, /^(site|title|label|town|city|place)$/];

/** Plans that also read the first field to match each list of patterns: names as text, and then numbers. */
function planWith(passes: Passes, wanted: RegExp[][]): PlannedTable[] {
  return passes.plan(new RecordLayout(passes.input.tables, 'text', [])).map(({ table, plan }) => {
    const keys = table.fields.map(({ name }) => nameKey(name));
    const requests = [...plan.requests];
    const records = wanted.map((patterns, at) => {
      const field = patterns.map((pattern) => keys.findIndex((key) => pattern.test(key))).find((found) => found >= 0);
      return field === undefined ? null : requests.push({ field, as: at === 0 ? 'text' : 'number' }) - 1;
    });
    return {
      table,
      plan: { ...plan, requests, records, names: requests.map(({ field }) => table.fields[field].name) },
    };
  });
}

function recordColumn({ batch, plan }: CheckedBatch, at: number): Column | undefined {
  const request = plan.records?.[at] ?? undefined;
  return request === undefined ? undefined : batch.column(request);
}

const nameAt = (names: Column | undefined, row: number): string | undefined =>
  (names && cellText(names, row)?.trim()) || undefined;

export async function namesOf(passes: Passes, rows: readonly number[]): Promise<Map<number, string>> {
  const [planned, wanted, found] = [planWith(passes, [[/^name$/]]), new Set(rows), new Map<number, string>()];
  if (planned.every(({ plan }) => plan.records?.[0] === null)) return found;
  for await (const checked of passes.quiet(planned, READ_AHEAD_BYTES)) {
    const [names, sourceRowOf] = [recordColumn(checked, 0), sourceRowAt(checked.sourceRows())];
    for (let row = 0; row < checked.batch.length; row++) {
      const name = wanted.delete(sourceRowOf(row)) && nameAt(names, row);
      if (name) found.set(sourceRowOf(row), name);
    }
    if (wanted.size === 0) break;
  }
  return found;
}

function sitesIn(checked: CheckedBatch, sites: Site[]): void {
  const { batch, points, used, table } = checked;
  const [names, capacities] = [recordColumn(checked, 0), recordColumn(checked, 1) as NumberColumn | undefined];
  const sourceRowOf = sourceRowAt(checked.sourceRows());
  for (let at = 0; at < batch.length; at++) {
    if (used && !used[at]) continue;
    const [row, capacity, unreadable] = [
      sourceRowOf(at),
      capacities?.values[at] ?? Number.NaN,
      capacities?.unreadable?.get(at),
    ];
    if ((unreadable !== undefined && !isMissing(unreadable)) || capacity < 0 || capacity > 1e300) {
      throw new DataError(
        `${table.name}, data row ${row}: the capacity ${quote(unreadable ?? String(capacity))} is not a number from 0 up. ` +
          'Mend it, or leave the cell empty.',
      );
    }
    const center = points.map((column) => column[at]);
    sites.push({ row, center, name: nameAt(names, at), capacity: Number.isNaN(capacity) ? undefined : capacity });
  }
}

/** The points of a file in any format, with the columns of `like`, in the file's order. */
export async function readSites(
  path: string,
  like: Pick<Dataset, 'columns' | 'recipe'>,
  strict: boolean,
  { kernel, context }: { kernel: Kernel; context: RunContext },
): Promise<{ sites: Site[]; files: string[] }> {
  const passes = await Passes.open(
    path,
    { strict },
    { model: { input: like.recipe, columns: like.columns } },
    kernel,
    context,
  );
  try {
    const sites = await passes.untilTypesSettle(async () => {
      const [planned, found] = [planWith(passes, [[/^name$/, ...OTHER_NAMES], [/^capacity$/]]), [] as Site[]];
      for await (const checked of passes.counted(planned, READ_AHEAD_BYTES)) sitesIn(checked, found);
      const failure = await passes.counter.finish(planned[0].plan);
      if (failure) throw failure;
      passes.counter.warn(planned[0].plan);
      return found;
    });
    return { sites: sites.sort((a, b) => a.row - b.row), files: passes.input.files };
  } finally {
    await passes.close();
  }
}

// A folder or archive may hold unlike tables, of which only some have the columns to cluster.
import type { RunContext } from '../context.js';
import { DataError, GeoclusterError } from '../errors.js';
import type { InputOptions } from '../options.js';
import { listOf } from '../text/wording.js';
import type { Needs } from './dataset.js';
import { nameKey } from './field-lookup.js';
import type { OpenInput } from './open-input.js';
import type { InputTable } from './open-table.js';
import { makePlan } from './plan/make-plan.js';

const namesOf = ({ plain }: InputTable): string[] => plain.fields.map(({ name }) => nameKey(name));

/** Parts of one table are named by number, or share most of their columns. A broken part must stay an error. */
function areAlike(a: InputTable, b: InputTable): boolean {
  if (a.name.replace(/\d+/g, '0') === b.name.replace(/\d+/g, '0')) return true;
  const [first, second] = [new Set(namesOf(a)), new Set(namesOf(b))];
  const shared = [...first].filter((name) => second.has(name)).length;
  return 2 * shared > first.size + second.size - shared;
}

function hasPoints(table: InputTable, options: InputOptions, { model }: Needs): boolean {
  try {
    makePlan(table, { ...options, where: undefined, weight: undefined }, { model });
    return true;
  } catch (error) {
    if (error instanceof GeoclusterError) return false;
    throw error;
  }
}

/** Files that the user named one by one are never left out. */
export function leaveOutUnlike(input: OpenInput, options: InputOptions, needs: Needs, context: RunContext): void {
  const layoutOf = (table: InputTable): string => JSON.stringify(namesOf(table));
  const layouts = new Map(input.tables.map((table) => [layoutOf(table), table]));
  if (layouts.size === 1) return;
  const usable = [...layouts.values()].filter((table) => hasPoints(table, options, needs));
  const others = input.tables.filter((table) => table.within && !usable.some((kept) => areAlike(kept, table)));
  if (usable.length === 0 || others.length === 0) return;
  const rival = usable.find((table) => table.within && !areAlike(table, usable[0]));
  if (rival) {
    throw new DataError(
      `${input.name} holds unlike tables, and more than one could be clustered. ` +
        `Give the one to read, as in ${usable[0].name} or ${rival.name}.`,
    );
  }
  input.tables = input.tables.filter((table) => !others.includes(table));
  input.otherReaders.push(...others.map(({ reader }) => reader));
  const names = (tables: InputTable[]): string =>
    listOf(
      tables.map(({ name }) => name),
      5,
    );
  context.notice(
    `${input.name} holds unlike tables. Read: ${names(input.tables)}. Left out, for want of columns to cluster: ${names(others)}.`,
  );
  if (input.tables.length === 1) input.name = input.tables[0].name;
}

// Unreadable cells which show that the rows round them would be read wrongly, so that rejecting one row is not enough.
import { DataError } from '../../errors.js';
import { systemOfColumn } from '../../read/crs/declared.js';
import { systemOf } from '../../read/values/point.js';
import type { InputTable } from '../open-table.js';
import type { Plan } from '../plan/plan.js';
import { type Fault, unreadableColumnOf } from './faults.js';

const bare = (name: string): string => name.replaceAll('"', '').trim().toLowerCase();

/** The names that a header would give, were it to come again among the rows. */
export const headerNames = (table: InputTable): string[] =>
  table.named ? table.fields.map(({ name }) => bare(name)) : [];

/** Only then does the check need the row's text, which is slow to find. */
export const mayBeHeader = (names: readonly string[], cell: string | undefined): boolean =>
  cell !== undefined && names.includes(bare(cell));

/** Without the row's text, one name in another's column has to be proof enough. */
function isReorderedHeader(names: readonly string[], column: string, cell: string, text: string | undefined): boolean {
  if (text === undefined) return bare(cell) !== bare(column);
  const cells = text
    .split(/[,;|\t]/.test(text) ? /[,;|\t]/ : / +/)
    .map(bare)
    .filter(Boolean);
  return cells.join() !== names.join() && cells.toSorted().join() === names.toSorted().join();
}

/** The first rows of a sorted column of milliseconds can be small enough to pass for seconds. */
function checkSeconds({ guesses }: Plan, column: string, cell: string, place: () => string): void {
  const wasGuessed = guesses.some(({ what, flag }) => what === `time unit of ${column}` && flag === '--time-unit s');
  if (!wasGuessed || !/^-?(?!9+$)\d{11,13}$/.test(cell.trim())) return;
  throw new DataError(
    `${place()}: ${cell.trim()} in ${column} is too large for Unix time in seconds, as the first rows were read. ` +
      'Give --time-unit ms if all are milliseconds, --time-unit s-or-ms if they are mixed, or --time-unit s to reject such rows.',
  );
}

/** Gives a check for each rejected row of `table`, which throws for such a cell. */
export function misreadCheck(
  table: InputTable,
  plan?: Plan,
): (fault: Fault, place: () => string, rowText?: () => string | undefined) => void {
  const names = headerNames(table);
  return (fault, place, rowText) => {
    const [column, cell] = [unreadableColumnOf(fault), fault.value];
    if (column === undefined || cell === undefined) return;
    systemOfColumn(table.name, column, systemOf(cell));
    if (plan) checkSeconds(plan, column, cell, () => `${table.name}, ${place()}`);
    if (!mayBeHeader(names, cell) || !isReorderedHeader(names, column, cell, rowText?.())) return;
    throw new DataError(
      `${table.name}, ${place()}: the header comes again with its columns in another order, as when unlike files are ` +
        'joined. Give those files one by one, and their columns are matched by name.',
    );
  };
}

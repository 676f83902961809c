// Unreadable cells which show that the rows round them would be read wrongly, so that rejecting one row is not enough.
import { DataError } from '../../errors.js';
import { checkCrs } from '../../read/crs/declared.js';
import { systemOf } from '../../read/values/point.js';
import type { InputTable } from '../open-table.js';
import { type Fault, unreadableColumnOf } from './faults.js';

const bare = (name: string): string => name.replaceAll('"', '').trim().toLowerCase();

/** Without the row's text, one name in another's column has to be proof enough. */
function isReorderedHeader(names: readonly string[], column: string, cell: string, text: string | undefined): boolean {
  if (text === undefined) return bare(cell) !== bare(column);
  const cells = text
    .split(/[,;|\t]/.test(text) ? /[,;|\t]/ : / +/)
    .map(bare)
    .filter(Boolean);
  return cells.join() !== names.join() && cells.toSorted().join() === names.toSorted().join();
}

/** Gives a check for each rejected row of `table`, which throws for such a cell. */
export function misreadCheck(
  table: InputTable,
): (fault: Fault, place: () => string, rowText?: () => string | undefined) => void {
  const names = table.named ? table.fields.map(({ name }) => bare(name)) : [];
  const known = new Set(names);
  return (fault, place, rowText) => {
    const [column, cell] = [unreadableColumnOf(fault), fault.value];
    if (column === undefined || cell === undefined) return;
    checkCrs(table.name, column, systemOf(cell));
    if (!known.has(bare(cell)) || !isReorderedHeader(names, column, cell, rowText?.())) return;
    throw new DataError(
      `${table.name}, ${place()}: the header comes again with its columns in another order, as when unlike files are ` +
        'joined. Give those files one by one, and their columns are matched by name.',
    );
  };
}

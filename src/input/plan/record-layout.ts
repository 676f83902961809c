// The columns that labels and converted files carry: those of all the tables, matched by name.
import type { InputOptions } from '../../options.js';
import { declaredBy, oneSystem } from '../../read/crs/declared.js';
import type { Field } from '../../table/column.js';
import { FieldLookup, nameKey } from '../field-lookup.js';
import { guessesTypes, type InputTable } from '../open-table.js';
import type { Requests } from './requests.js';

export type RecordMode = 'text' | 'typed';

/** By name, and by turn among the fields that share a name. */
function fieldsByKey({ fields, converted }: InputTable): Map<string, number> {
  const keyed = new Map<string, number>();
  const turns = new Map<string, number>();
  for (const [index, { name }] of fields.entries()) {
    if (converted?.addedFields.includes(name)) continue;
    const turn = (turns.get(nameKey(name)) ?? 0) + 1;
    turns.set(nameKey(name), turn);
    keyed.set(`${turn} ${nameKey(name)}`, index);
  }
  return keyed;
}

const asText = ({ name }: Field): Field => ({ name, type: 'text' });
/** Geometries in unlike coordinate systems cannot share a column that declares one. */
const sameType = (a: Field, b: Field): boolean =>
  a.type === b.type && String(a.arrowType) === String(b.arrowType) && !Array.isArray(oneSystem([a, b].map(declaredBy)));

export class RecordLayout {
  readonly fields: Field[];
  private readonly keys: string[];

  constructor(
    tables: readonly InputTable[],
    private readonly mode: RecordMode,
    keep: InputOptions['keep'],
  ) {
    const all = new Map<string, { field: Field; tables: number }>();
    for (const table of tables) {
      for (const [key, index] of fieldsByKey(table)) {
        const field = this.fieldOf(table, index);
        const known = all.get(key) ?? { field, tables: 0 };
        all.set(key, {
          field: sameType(known.field, field) ? known.field : asText(known.field),
          tables: known.tables + 1,
        });
      }
    }
    // Only the plain types can be made up of nulls for a table that lacks the field.
    const fields = [...all.values()].map(({ field, tables: count }) =>
      field.type === 'arrow' && count < tables.length ? asText(field) : field,
    );
    const keys = [...all.keys()];
    const lookup = new FieldLookup({ name: tables[0].name, named: tables[0].named, fields });
    const kept = keep === undefined ? fields.map((_, index) => index) : lookup.requireAll(keep, '--keep');
    this.fields = kept.map((index) => fields[index]);
    this.keys = kept.map((index) => keys[index]);
  }

  private fieldOf(table: InputTable, index: number): Field {
    const isText = table.textFields.has(index) || (this.mode === 'text' && table.format === 'delimited');
    return isText ? asText(table.fields[index]) : table.fields[index];
  }

  /** Whether a late cell could still change one of the fields' types. */
  isProvisional(tables: readonly InputTable[]): boolean {
    return this.fields.some(({ type }) => type !== 'text') && tables.some(guessesTypes);
  }

  requestsOf(table: InputTable, requests: Requests): (number | null)[] {
    const keyed = fieldsByKey(table);
    return this.keys.map((key, place) => {
      const field = keyed.get(key);
      if (field === undefined) return null;
      return this.fields[place].type === 'text' ? requests.request(field, 'text') : requests.whole(field);
    });
  }
}

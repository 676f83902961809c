// From the names and numbers that users type to the fields of one input.
import { DataError, UsageError } from '../errors.js';
import type { ColumnRef } from '../options.js';
import type { Field } from '../table/column.js';
import { didYouMean } from '../text/spelling.js';
import { argument, countOf, listOf, quote } from '../text/wording.js';

export interface NamedFields {
  /** The input, as messages name it. */
  name: string;
  fields: readonly Field[];
  named: boolean;
}

/** Names match in any letter case, whatever spaces surround them. */
export const nameKey = (name: string): string => name.trim().normalize('NFC').toLowerCase();

/** Failing that, `Buyer Zip` is `BUYER_ZIP`. */
const looseKey = (name: string): string => nameKey(name).replace(/[\s_]+/g, '');

const namesOf = ({ fields }: NamedFields): string[] => fields.map(({ name }) => name);

export class FieldLookup {
  private readonly byKey = new Map<string, number[]>();

  /** Among several inputs, a column's number is its place in the first, `lead`. */
  constructor(
    readonly table: NamedFields,
    private readonly lead: NamedFields = table,
  ) {
    for (const [index, { name }] of table.fields.entries()) {
      this.byKey.set(looseKey(name), [...(this.byKey.get(looseKey(name)) ?? []), index]);
    }
  }

  private withName(name: string): number[] {
    const loose = this.byKey.get(looseKey(name)) ?? [];
    const alike = loose.filter((index) => nameKey(this.table.fields[index].name) === nameKey(name));
    const exact = alike.filter((index) => this.table.fields[index].name === name);
    return [exact, alike].find(({ length }) => length > 0) ?? loose;
  }

  private candidates(ref: ColumnRef): number[] {
    const named = typeof ref === 'string' ? this.withName(ref) : [];
    if (named.length > 0 || !/^\s*\d+\s*$/.test(String(ref))) return named;
    const index = Number(ref) - 1;
    const name = this.lead.fields[index]?.name;
    if (name === undefined) return [];
    if (this.lead.named && this.table.named && this.table.fields[index]?.name !== name) return this.withName(name);
    return index < this.table.fields.length ? [index] : [];
  }

  /** The field, when exactly one answers to `ref`. */
  find(ref: ColumnRef | undefined): number | undefined {
    const found = ref === undefined ? [] : this.candidates(ref);
    return found.length === 1 ? found[0] : undefined;
  }

  /** `wantedBy` is the flag or other part that asks for the column. */
  require(ref: ColumnRef, wantedBy: string, hint = ''): number {
    const found = this.candidates(ref);
    if (found.length === 1) return found[0];
    const { name } = this.table;
    if (found.length > 1) {
      const numbers = found.map((index) => index + 1).join(' and ');
      throw new DataError(
        `${name}: columns ${numbers} are all named ${quote(String(ref))}. Give ${wantedBy} a number.`,
      );
    }
    const spelling = didYouMean(String(ref), namesOf(this.table));
    throw new DataError(
      `${name} has no column ${quote(String(ref))}, which ${wantedBy} asks for.${spelling || hint} ${this.describe()}`,
    );
  }

  /** Takes names, numbers and ranges of numbers such as `3-10`. */
  requireAll(refs: readonly ColumnRef[] | string, wantedBy: string): number[] {
    const isList = typeof refs === 'string' && this.withName(refs).length === 0;
    const items = isList ? refs.split(',').filter((ref) => ref.trim() !== '') : [refs].flat();
    const found = items.flatMap((ref) => {
      const range = /^\s*(\d+)(?:-|\.\.)(\d+)\s*$/.exec(String(ref));
      if (!range || this.withName(String(ref)).length > 0) return this.require(ref, wantedBy);
      const [first, last] = [Number(range[1]), Number(range[2])];
      if (last < first) throw new UsageError(`${wantedBy}: the range ${ref} runs backwards. Write ${last}-${first}.`);
      this.require(last, wantedBy);
      return Array.from({ length: last - first + 1 }, (_, step) => this.require(first + step, wantedBy));
    });
    const twice = found.find((field, place) => found.indexOf(field) !== place);
    if (twice === undefined) return found;
    throw new UsageError(`${wantedBy} names the column ${quote(this.table.fields[twice].name)} twice. Give each once.`);
  }

  /** How to name the field after a flag: its name or, where that would not do, its number. */
  refOf(field: number): ColumnRef {
    const { name } = this.table.fields[field];
    return this.table.named && name.trim() !== '' && this.find(name) === field ? name : field + 1;
  }

  flag(flag: string, field: number): string {
    return `${flag} ${argument(String(this.refOf(field)))}`;
  }

  describe(): string {
    const { fields, named } = this.table;
    if (named) return `Its columns are: ${listOf(namesOf(this.table))}.`;
    return `It has ${countOf(fields.length, 'column')} and no header, so give columns by number (or --header if the first line names them).`;
  }
}

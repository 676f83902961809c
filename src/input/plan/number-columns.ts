// The numbers that --columns and --with name. A column of lists stands for its elements.
import { DataError, UsageError } from '../../errors.js';
import type { ColumnRef } from '../../options.js';
import { isMissing } from '../../read/values/missing.js';
import { parseNumberList } from '../../table/number-lists.js';
import { argument, countOf, formatCount, quote } from '../../text/wording.js';
import { nameKey } from '../field-lookup.js';
import type { InputTable } from '../open-table.js';
import type { Value } from './plan.js';
import type { Requests } from './requests.js';

const MAX_COLUMNS = 1024;
/** Counting the elements of lists and the values of categories. The kernel's margins for rounding hold up to here. */
export const MAX_AXES = 4096;

const ELEMENT = /^(.*)\[\d+\]$/s;

/** The list that a column such as `embedding[7]` comes from. */
const listName = (column: string): string | undefined => ELEMENT.exec(column)?.[1];

/** The columns as a user would name them: a list once, for all its elements. */
export const asNamed = (columns: readonly string[]): string[] =>
  columns.flatMap((column, at) => {
    const list = listName(column);
    if (list === undefined || !columns.includes(`${list}[0]`)) return column;
    return at > 0 && listName(columns[at - 1]) === list ? [] : list;
  });

export const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name, index) => nameKey(name) === nameKey(b[index]));

export const namesIn = (refs: readonly ColumnRef[] | string): string[] => [refs].flat().join(',').split(',');

export class NumberColumns {
  /** With `isFiltered`, the first rows may say nothing of the rows that are used. */
  constructor(
    private readonly table: InputTable,
    private readonly requests: Requests,
    private readonly isFiltered: boolean,
  ) {}

  /** The first cells of a field that is not known to hold numbers. */
  private textCells(field: number): string[] {
    if (this.requests.holds(field) !== 'text') return [];
    const { reader } = this.table;
    const cells = reader.preview.flatMap((row) => row[field] ?? []);
    return (cells.length > 0 ? cells : (reader.firstCells?.(field) ?? [])).filter((cell) => !isMissing(cell));
  }

  /** The commonest length among the first rows, if the field holds lists of numbers. */
  private listLength(field: number): number | undefined {
    const cells = this.textCells(field);
    const lengths = cells.flatMap((cell) => parseNumberList(cell)?.length || []);
    if (2 * lengths.length <= cells.length) return undefined;
    const count = (length: number): number => lengths.filter((other) => other === length).length;
    return [...new Set(lengths)].reduce((best, length) => (count(length) > count(best) ? length : best));
  }

  private valuesOf(field: number): Value[] {
    const length = this.listLength(field);
    if (length === undefined) return [this.requests.value(field)];
    const [{ name }, request] = [this.table.fields[field], this.requests.lists(field)];
    return Array.from({ length }, (_, index) => ({
      name: `${name}[${index}]`,
      tree: { kind: 'element', request, index, length },
    }));
  }

  private refuseText(field: number, flag: string): void {
    const { name, arrowType } = this.table.fields[field];
    const cells = this.isFiltered || String(arrowType) === 'Bool' ? [] : this.textCells(field);
    if (cells.length === 0 || cells.some((cell) => /\d|^\W*inf/i.test(cell))) return;
    throw new DataError(
      `${this.table.name}: ${flag} takes numbers, but ${quote(name)} holds text such as ${quote(cells[0])}. ` +
        `To cluster on text, give --categories ${argument(String(this.requests.lookup.refOf(field)))}.`,
    );
  }

  named(refs: readonly ColumnRef[] | string, flag: string): Value[] {
    const fields = this.requests.lookup.requireAll(refs, flag);
    if (fields.length === 0 || fields.length > MAX_COLUMNS) {
      throw new UsageError(
        `${flag} takes 1 to ${formatCount(MAX_COLUMNS)} columns, but names ${formatCount(fields.length)}.`,
      );
    }
    for (const field of fields) this.refuseText(field, flag);
    const values = fields.flatMap((field) => this.valuesOf(field));
    if (values.length <= MAX_AXES) return values;
    throw new DataError(
      `${this.table.name}: ${flag} takes up to ${formatCount(MAX_AXES)} numbers in a row, but these lists hold ` +
        `${formatCount(values.length)}. Shorten them first.`,
    );
  }

  /** The columns of a model. Where either side has no header, they are matched by their place. */
  following(columns: readonly string[], wantedBy: string, flag: string): Value[] {
    const { table, requests } = this;
    const { lookup } = requests;
    const isNumbered = columns.every((name) => /^column_\d+$/.test(name));
    if (!table.named && !isNumbered && table.fields.length === columns.length) {
      return columns.map((_, field) => requests.value(field));
    }
    const hint = ` If it has another name here, give ${flag}.`;
    const lists = new Map<string, Value[]>();
    return columns.map((name) => {
      const list = lookup.find(name) === undefined ? listName(name) : undefined;
      if (list === undefined) {
        return requests.value(
          lookup.find(name) ?? lookup.require(isNumbered ? Number(name.slice(7)) : name, wantedBy, hint),
        );
      }
      const elements = lists.get(list) ?? this.valuesOf(lookup.require(list, wantedBy, hint));
      const wanted = lists.has(list) ? elements.length : columns.filter((other) => listName(other) === list).length;
      const element = elements[Number(name.slice(list.length + 1, -1))];
      lists.set(list, elements);
      if (element && elements.length === wanted) return element;
      throw new DataError(
        `${table.name}: ${quote(list)} holds ${countOf(elements.length, 'number')} in a row, but ${wantedBy} has ` +
          `${formatCount(wanted)}. Check that it is the right file.`,
      );
    });
  }
}

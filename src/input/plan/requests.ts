// The columns that a plan asks of one table, each asked for once.
import type { InputOptions } from '../../options.js';
import type { ColumnRequest, Reading } from '../../read/reader.js';
import type { Holds, Scope } from '../expression/bind.js';
import type { FieldLookup } from '../field-lookup.js';
import { guessesTypes, type InputTable } from '../open-table.js';
import { ColumnStyles } from './column-styles.js';
import type { Value } from './plan.js';

/** Arrow's type ids for integers, floats and decimals, and for dates and timestamps. */
const ARROW_NUMBERS = [2, 3, 7, 18];
const ARROW_TIMES = [8, 10];

export class Requests implements Scope {
  readonly list: ColumnRequest[] = [];
  readonly styles: ColumnStyles;
  readonly dateOrder: InputOptions['dateOrder'];
  /** Set before the position is asked for, when the plan knows its coordinate system. */
  asStored = false;
  private readonly indexes = new Map<string, number>();
  private readonly degrees = new Map<number, Reading>();

  constructor(
    private readonly table: InputTable,
    readonly lookup: FieldLookup,
    options: InputOptions,
  ) {
    this.styles = new ColumnStyles(table, options);
    this.dateOrder = options.dateOrder;
  }

  request(field: number, as: Reading): number {
    // A field that is already asked for as its own type, which loses nothing, need not be parsed again.
    const { type } = this.table.fields[field];
    const isOwn = as === type || (type === 'number' && (as === 'latitude' || as === 'longitude'));
    const known = this.indexes.get(`${field} ${as}`) ?? (isOwn ? this.indexes.get(`${field} own`) : undefined);
    if (known !== undefined) return known;
    this.indexes.set(`${field} ${as}`, this.list.length);
    const own = this.styles.of(field, as, this.holds(field));
    const style = this.asStored && as.startsWith('point') ? { ...own, asStored: true } : own;
    return this.list.push({ field, as, ...(style && { style }) }) - 1;
  }

  /** The field with nothing lost. */
  whole(field: number): number {
    const isText =
      this.table.textFields.has(field) || (guessesTypes(this.table) && this.table.fields[field].type === 'text');
    return this.request(field, isText ? 'text' : 'own');
  }

  /** The field's cells, to be told apart or taken apart: as written where types are only guessed. */
  cells(field: number): number {
    return guessesTypes(this.table) ? this.request(field, 'text') : this.whole(field);
  }

  /** The field's lists of numbers, as lists where the reader has them and else as text. */
  lists(field: number): number {
    const isParquet = this.table.format === 'parquet' && this.table.fields[field].type === 'text';
    const known = this.list.findIndex((request) => request.field === field && request.style?.asLists);
    if (!isParquet) return this.cells(field);
    return known >= 0 ? known : this.list.push({ field, as: 'own', style: { asLists: true } }) - 1;
  }

  holds(field: number): Holds {
    const { type, arrowType } = this.table.fields[field];
    if (type !== 'arrow') return type;
    const { typeId = 0 } = (arrowType as { dictionary?: typeof arrowType })?.dictionary ?? arrowType ?? {};
    return ARROW_NUMBERS.includes(typeId) ? 'number' : ARROW_TIMES.includes(typeId) ? 'time' : 'text';
  }

  numberReading(field: number): Reading {
    return this.degrees.get(field) ?? (this.holds(field) === 'time' ? 'time' : 'number');
  }

  value(field: number, as = this.numberReading(field)): Value {
    if (as === 'latitude' || as === 'longitude') this.degrees.set(field, as);
    return {
      name: this.table.fields[field].name || `column ${field + 1}`,
      tree: { kind: 'column', request: this.request(field, as) },
    };
  }
}

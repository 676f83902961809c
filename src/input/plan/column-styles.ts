// What the cells of a column cannot say one by one: the unit of a time, and the meaning of the letter O.
import type { InputOptions } from '../../options.js';
import type { ColumnStyle, Guess, Reading } from '../../read/reader.js';
import { type LetterO, parseCoordinate } from '../../read/values/coordinate.js';
import { parsePoint } from '../../read/values/point.js';
import { printable, quote } from '../../text/wording.js';
import type { Holds } from '../expression/bind.js';
import type { InputTable } from '../open-table.js';
import type { LatLon } from './geography.js';
import { hasLetterO, meaningOfO } from './letter-o.js';
import { previewCells } from './preview.js';
import { chooseTimeUnit, UNIT_NAMES } from './time-unit.js';

export class ColumnStyles {
  readonly guesses: Guess[] = [];
  readonly notices: string[] = [];
  /** The field of the latitudes, which are asked for before the longitudes. */
  private latitudes = -1;

  constructor(
    private readonly table: InputTable,
    private readonly options: InputOptions,
  ) {}

  of(field: number, as: Reading, holds: Holds): ColumnStyle | undefined {
    if (as === 'latitude') this.latitudes = field;
    if (as === 'time') return holds === 'time' ? undefined : this.timeStyle(field);
    if (holds !== 'text' || field === this.table.reader.geometry) return undefined;
    if (as !== 'longitude' && !as.startsWith('point')) return undefined;
    const pointIn = (row: (string | null)[], meaning: LetterO): LatLon =>
      as === 'longitude'
        ? [parseCoordinate(row[this.latitudes] ?? '', 'latitude'), parseCoordinate(row[field] ?? '', as, meaning)]
        : (parsePoint(row[field] ?? '', 'latlon', meaning) ?? [Number.NaN, Number.NaN]);
    const letterO = this.letterO(field, pointIn);
    return letterO && { letterO };
  }

  /** What O means in a column of longitudes, of points or of hemispheres. */
  letterO(field: number, pointIn: (row: (string | null)[], meaning: LetterO) => LatLon): LetterO | undefined {
    const { table, options } = this;
    if (options.letterO) return options.letterO;
    // An address may come before a pair in brackets.
    const cells = previewCells(table, field).filter((cell) => !cell.includes('('));
    const letterO = meaningOfO(table, cells, (meaning) => table.reader.preview.map((row) => pointIn(row, meaning)));
    if (letterO && hasLetterO(cells) && !this.guesses.some(({ what }) => what === 'letter O')) {
      this.guesses.push({ what: 'letter O', value: letterO, flag: `--letter-o ${letterO}` });
      const other = letterO === 'west' ? 'east' : 'west';
      this.notices.push(`The letter O is read as ${letterO}. If it means ${other}, give --letter-o ${other}.`);
    }
    return letterO;
  }

  private timeStyle(field: number): ColumnStyle | undefined {
    const { table, options } = this;
    if (options.timeUnit) return { timeUnit: options.timeUnit };
    const { name } = table.fields[field];
    const chosen = chooseTimeUnit(previewCells(table, field), name, `${table.name}, column ${quote(name)}`);
    if (!chosen) return undefined;
    const { unit, notice } = chosen;
    this.guesses.push({
      what: `time unit of ${printable(name)}`,
      value: UNIT_NAMES[unit],
      flag: `--time-unit ${unit}`,
    });
    if (notice) this.notices.push(notice);
    return { timeUnit: unit };
  }
}

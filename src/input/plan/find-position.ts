// Where the position is, when no flag says: by the format's own word, by names, then by what the first rows hold.
import { DataError } from '../../errors.js';
import { parseCoordinate } from '../../read/values/coordinate.js';
import { parsePoint } from '../../read/values/point.js';
import { listOf, printable } from '../../text/wording.js';
import type { FieldLookup } from '../field-lookup.js';
import type { InputTable } from '../open-table.js';
import { minuteFields, previewCells } from './degrees.js';
import { type NamedPair, namedPairs, suggestsPoint, suggestsZip } from './position-names.js';

/** By field index. */
export type Position = { lat: number; lon: number } | { point: number } | { zip: number };

export interface FoundPosition {
  position: Position;
  /** Set when the choice is one that the user should see. */
  notice?: string;
}

const GEOMETRY = /^\s*(SRID=\d+;)?\s*(MULTI)?POINT\b|^\s*\{.*"Point"|^0[01][\da-f]{40,}$/i;
/** A pair must show it is one: `50,93` is a number in half of the world. */
const TWO_FRACTIONS = /\d[.,°]\s*\d.*[\s,;].*\d[.,°]\s*\d/;
const OTHER_SHAPE = /^\s*(SRID=\d+;)?\s*(MULTI)?(POLYGON|LINESTRING)/i;

const most = <Cell>(cells: Cell[], test: (cell: Cell) => boolean): boolean =>
  cells.filter(test).length * 2 > cells.length;

const preferring = <Item>(items: Item[], test: (item: Item) => boolean): Item[] =>
  items.some(test) ? items.filter(test) : items;

export function positionFlags(position: Position, lookup: FieldLookup): string {
  return Object.entries(position)
    .map(([part, field]) => lookup.flag(`--${part}`, field))
    .join(' ');
}

export class PositionFinder {
  private readonly pairs: NamedPair[];

  constructor(
    private readonly table: InputTable,
    private readonly lookup: FieldLookup,
  ) {
    const pairs = table.named ? namedPairs(table.fields.map(({ name }) => name)) : [];
    const minutes = pairs.flatMap(({ lat }) => minuteFields(table, lat));
    this.pairs = pairs.filter(({ lat }) => !minutes.includes(lat));
  }

  cells(field: number): string[] {
    return previewCells(this.table, field);
  }

  private degrees(field: number, axis: 'latitude' | 'longitude'): number[] {
    return this.cells(field).map((cell) => {
      const value = parseCoordinate(cell, axis);
      return Number.isNaN(value) ? parseCoordinate(cell.replace(',', '.'), axis) : value;
    });
  }

  fits({ lat, lon }: { lat: number; lon: number }): boolean {
    const inRange = (value: number): boolean => value >= -180 && value <= 360;
    return (
      most(this.degrees(lat, 'latitude'), (value) => Math.abs(value) <= 90) &&
      most(this.degrees(lon, 'longitude'), inRange)
    );
  }

  private isDecimal(field: number): boolean {
    return this.cells(field).some((cell) => /[.,]\d|°/.test(cell));
  }

  private holdsPoints(field: number): boolean {
    const cells = this.cells(field);
    if (most(cells, (cell) => GEOMETRY.test(cell))) return true;
    const promised = this.table.named && suggestsPoint(this.table.fields[field].name);
    const isPair = (cell: string): boolean =>
      (TWO_FRACTIONS.test(cell) || (promised && !/^\s*-?\d+,\d+\s*$/.test(cell))) &&
      Number.isFinite(parsePoint(cell)?.[0]);
    return this.table.fields[field].type !== 'number' && most(cells, isPair);
  }

  private fieldsWhere(test: (field: number) => boolean): number[] {
    return this.table.fields.map((_, field) => field).filter(test);
  }

  private flags(position: Position): string {
    return positionFlags(position, this.lookup);
  }

  private only(candidates: Position[], what: string): Position | undefined {
    const contents = (position: Position): string =>
      JSON.stringify(Object.values(position).map((field) => this.cells(field)));
    if (candidates.every((candidate) => contents(candidate) === contents(candidates[0]))) return candidates[0];
    const choices = candidates.slice(0, 6).map((candidate) => this.flags(candidate));
    throw new DataError(`${this.table.name} has more than one ${what}. Choose with ${choices.join(', or ')}.`);
  }

  /** Plain names win over others, such as `dest_lat`. */
  private byName(doubtful: boolean): FoundPosition | undefined {
    const pairs = this.pairs.filter((pair) => pair.doubtful === doubtful && (!doubtful || this.fits(pair)));
    const fitting = pairs.filter((pair) => this.fits(pair) || this.fits({ lat: pair.lon, lon: pair.lat }));
    const isEmpty = (pair: NamedPair): boolean => this.cells(pair.lat).length === 0;
    const likely = fitting.length > 0 ? pairs.filter((pair) => fitting.includes(pair) || isEmpty(pair)) : pairs;
    const best = preferring(
      preferring(likely, ({ lat }) => minuteFields(this.table, lat).length === 0),
      ({ bare }) => bare,
    );
    const plain = ({ lat, lon }: NamedPair): Position => ({ lat, lon });
    const position = this.only(best.map(plain), 'pair of position columns');
    if (!position) return undefined;
    const other = likely.find((pair) => pair !== best[0]);
    const taken = `The position is taken from ${this.flags(position)}`;
    if (other) return { position, notice: `${taken}. For the other pair, give ${this.flags(plain(other))}.` };
    return { position, notice: doubtful ? `${taken}, as degrees. If they are not, give --columns.` : undefined };
  }

  private inOneColumn(): FoundPosition | undefined {
    const fields = this.fieldsWhere((field) => this.holdsPoints(field));
    const isGeometry = (field: number): boolean => most(this.cells(field), (cell) => GEOMETRY.test(cell));
    const position = this.only(
      fields.map((point) => ({ point })),
      'column of points',
    );
    if (!position) return undefined;
    if (fields.length === 1 && isGeometry(fields[0])) return { position };
    return { position, notice: `The position is taken from ${this.flags(position)}.` };
  }

  private neighbours(): { lat: number; lon: number }[] {
    const pairs = this.table.fields.slice(1).map((_, lat) => ({ lat, lon: lat + 1 }));
    const decimal = pairs.filter(({ lat, lon }) => this.isDecimal(lat) && this.isDecimal(lon));
    // Whole degrees are taken only where nothing else could be meant.
    const numbers = this.fieldsWhere((field) => most(this.degrees(field, 'longitude'), Number.isFinite));
    return numbers.length === 2 && numbers[1] === numbers[0] + 1 ? [pairs[numbers[0]]] : decimal;
  }

  private byPlace(): FoundPosition | undefined {
    const position = this.table.named ? undefined : this.neighbours().find((pair) => this.fits(pair));
    if (!position) return undefined;
    const { lat, lon } = position;
    const taken = `columns ${lat + 1} and ${lon + 1} are taken as latitude and longitude`;
    return { position, notice: `There is no header, so ${taken}. If they are not, give --lat and --lon.` };
  }

  private byZip(): FoundPosition | undefined {
    const fields = this.fieldsWhere((field) => this.table.named && suggestsZip(this.table.fields[field].name));
    const position = this.only(
      fields.map((zip) => ({ zip })),
      'column of ZIP codes',
    );
    return position && { position, notice: `The position is that of the US ZIP code, from ${this.flags(position)}.` };
  }

  /** Whether columns name the position outright. */
  hasNamedPair(): boolean {
    return this.pairs.some(({ doubtful }) => !doubtful);
  }

  /** The column that belongs with the one given. */
  partnerOf(part: 'lat' | 'lon', field: number): number | undefined {
    return this.pairs.find((pair) => pair[part] === field)?.[part === 'lat' ? 'lon' : 'lat'];
  }

  private hint(): string {
    const [shapes] = this.fieldsWhere((field) => most(this.cells(field), (cell) => OTHER_SHAPE.test(cell)));
    if (shapes !== undefined)
      return ` Column ${shapes + 1} holds lines or areas, and only points are read: take their centroids first.`;
    if (this.table.fields.length === 1)
      return ' Only one column was seen, so the delimiter may be wrong: give --delimiter.';
    const pair = this.neighbours().find((candidate) => this.fits(candidate));
    return pair ? ` The values of ${this.flags(pair)} would fit degrees.` : '';
  }

  private notFound(): DataError {
    const { name, named } = this.table;
    if (this.table.reader.preview.length === 0)
      return new DataError(`${name} has no data rows. Check that it is the right file.`);
    const pairs = named ? this.pairs : this.neighbours();
    const swapped = pairs.map(({ lat, lon }) => ({ lat: lon, lon: lat })).find((pair) => this.fits(pair));
    const [first] = pairs;
    let cause = `no position was found. Give it with --lat and --lon, --point or --zip, or cluster other numbers with --columns.`;
    if (swapped) {
      cause = `the position looks swapped, with longitude first. If so, give ${this.flags(swapped)}; else give --columns.`;
    } else if (first && most(this.degrees(first.lon, 'longitude'), Number.isFinite)) {
      const both = [first.lat, first.lon].sort((a, b) => a - b).map((field) => String(this.lookup.refOf(field)));
      cause = `columns ${listOf(both)} are not degrees; they may be projected metres. Cluster them as they are with --columns ${printable(both.join(','))}, or give degrees with --lat and --lon.`;
    } else cause += this.hint();
    return new DataError(`${name}: ${cause} ${this.lookup.describe()}`);
  }

  find(): FoundPosition {
    const { geometry } = this.table.reader;
    if (geometry !== undefined && (!this.hasNamedPair() || this.holdsPoints(geometry)))
      return { position: { point: geometry } };
    const found = this.byName(false) ?? this.inOneColumn() ?? this.byName(true) ?? this.byPlace() ?? this.byZip();
    if (found) return found;
    throw this.notFound();
  }
}

// Everything in a table that could be its position, by names and by what the first rows hold.
import { parseCoordinate } from '../../read/values/coordinate.js';
import { isMissing } from '../../read/values/missing.js';
import { hasFixedOrder, hasHeight, type PointOrder } from '../../read/values/pair.js';
import { parsePoint } from '../../read/values/point.js';
import { isGeometry } from '../../table/geometry.js';
import type { FieldLookup } from '../field-lookup.js';
import type { InputTable } from '../open-table.js';
import { minuteFields, pairsBeforeHemispheres } from './degrees.js';
import { isOnGlobe, type LatLon } from './geography.js';
import { namedPairs, orderInName, suggestsPoint, suggestsZip } from './position-names.js';
import { isPreviewWhole, most, previewCells } from './preview.js';

/** By field index. */
export type Pair = { lat: number; lon: number };
export type Position = Pair | { point: number } | { zip: number };

/** What speaks for a candidate, from the surest to the least sure. */
export const BASES = ['geometry', 'names', 'points', 'hints', 'place', 'zip', 'shapes'] as const;

export interface Candidate {
  position: Position;
  basis: (typeof BASES)[number];
  /** The names say latitude and longitude and nothing else. */
  bare?: boolean;
}

/** How a column of points is read. `yx` turns round a geometry. */
export interface AxisOrder {
  order: PointOrder | 'yx';
  /** The cells are pairs that could be read either way. */
  isBarePair: boolean;
  /** The format or the name says so, and not just custom. */
  isDeclared: boolean;
}

const POINT = /^\s*(SRID=\d+;)?\s*(MULTI)?POINT\s*[ZM]*\s*(\(|EMPTY)|^\s*\{.*"Point"|^0[01][\da-f]{40,80}$/i;
const SHAPE =
  /^\s*(SRID=\d+;)?\s*((MULTI)?(POLYGON|LINESTRING)|GEOMETRYCOLLECTION)\s*[ZM]*\s*(\(|EMPTY)|^\s*\{.*"(Multi)?(Polygon|LineString)"|^0[01][\da-f]{81,}$/i;
/** A pair must show it is one: `50,93` is a number in half of the world. */
const TWO_FRACTIONS = /\d[.,°]\s*\d.*[\s,;].*\d[.,°]\s*\d/;
const MAX_PAIR_LENGTH = 400;
/** Rows that are looked at before all the first rows are. */
const GLANCE = 8;
const TWEET_FIELDS = /^(id_str|retweet_count|in_reply_to_status_id|user\.screen_name)$/;
const TWEET_GEO = /^(.*\.)?geo(\.coordinates)?$/;
const IN_THE_US = /^\s*(u\.?s\.?(a\.?)?|united states.*|america|pr|puerto rico|840)\s*$/i;

export function positionFlags(position: Position, lookup: FieldLookup): string {
  return Object.entries(position)
    .map(([part, field]) => lookup.flag(`--${part}`, field))
    .join(' ');
}

export const swappedPair = ({ lat, lon }: Pair): Pair => ({ lat: lon, lon: lat });

export class Candidates {
  readonly pairs: (Pair & { bare: boolean; doubtful: boolean })[];
  private readonly numbers = new Map<number, number[]>();
  private found?: Candidate[];

  constructor(readonly table: InputTable) {
    const pairs = table.named ? namedPairs(table.fields.map(({ name }) => name)) : pairsBeforeHemispheres(table);
    const minutes = pairs.flatMap(({ lat }) => minuteFields(table, lat));
    this.pairs = pairs.filter(({ lat }) => !minutes.includes(lat));
  }

  cells(field: number): string[] {
    return previewCells(this.table, field);
  }

  /** Each of the first rows' coordinate on either axis, or NaN. */
  degrees(field: number): number[] {
    const parse = (cell: string): number => {
      const value = Number(cell || Number.NaN);
      if (!Number.isNaN(value)) return value;
      const latitude = parseCoordinate(cell, 'latitude');
      return Number.isNaN(latitude) ? parseCoordinate(cell, 'longitude', 'east') : latitude;
    };
    const known = this.numbers.get(field) ?? this.table.reader.preview.map((row) => parse(row[field]?.trim() ?? ''));
    this.numbers.set(field, known);
    return known;
  }

  /** Whether most of the cells that hold something pass. */
  private mostDegrees(field: number, test: (value: number) => boolean): boolean {
    const { preview } = this.table.reader;
    return most(
      this.degrees(field).filter((value, row) => !Number.isNaN(value) || !isMissing(preview[row][field] ?? '')),
      test,
    );
  }

  isNumeric(field: number): boolean {
    return this.mostDegrees(field, Number.isFinite);
  }

  fits({ lat, lon }: Pair): boolean {
    return (
      this.mostDegrees(lat, (value) => isOnGlobe([value, 0])) && this.mostDegrees(lon, (value) => isOnGlobe([0, value]))
    );
  }

  /** Each of the first rows' position as the cells stand, with NaN where it has none. */
  points(position: Position, order?: AxisOrder['order']): LatLon[] {
    if ('zip' in position) return [];
    if ('lat' in position) return this.degrees(position.lat).map((lat, row) => [lat, this.degrees(position.lon)[row]]);
    const used = order ?? this.orderOf(position.point).order;
    return this.table.reader.preview.map((row) => {
      const [lat, lon] = parsePoint(row[position.point] ?? '', used === 'yx' ? 'lonlat' : used, 'east') ?? [
        Number.NaN,
        Number.NaN,
      ];
      return used === 'yx' ? [lon, lat] : [lat, lon];
    });
  }

  /** Twitter's first API gave each position twice: in `coordinates` as GeoJSON, and in `geo` with latitude first. */
  isTweetGeo(field: number): boolean {
    const { fields } = this.table;
    const [isGeo, outer, inner = ''] = TWEET_GEO.exec(fields[field].name) ?? [];
    if (!isGeo) return false;
    const twin = fields.findIndex(({ name }) => name === `${outer ?? ''}coordinates${inner}`);
    const isLikeTweet = fields.some(({ name }) => TWEET_FIELDS.test(name));
    if (twin < 0 || isLikeTweet) return isLikeTweet;
    return (
      this.cells(twin).length === 0 ||
      `${this.points({ point: field }, 'yx')}` === `${this.points({ point: twin }, 'lonlat')}`
    );
  }

  orderOf(field: number): AxisOrder {
    const { name } = this.table.fields[field];
    const cells = field === this.table.reader.geometry && !this.isTweetGeo(field) ? [] : this.cells(field);
    const isEither = (cell: string): boolean =>
      `${parsePoint(cell, 'latlon', 'east')}` !== `${parsePoint(cell, 'lonlat', 'east')}`;
    const isBarePair =
      !most(cells.slice(0, GLANCE), (cell) => POINT.test(cell) || SHAPE.test(cell)) && cells.some(isEither);
    if (this.isTweetGeo(field)) return { order: isBarePair ? 'latlon' : 'yx', isBarePair, isDeclared: true };
    // A tweet that was cut down to its `geo` no longer shows that it is one.
    if (!isBarePair) return { order: 'latlon', isBarePair, isDeclared: name !== 'geo' };
    const named = orderInName(name);
    const isLikeGeoJson =
      /(^|\.)coordinates$/i.test(name) &&
      (this.holdsLists(field) || (hasHeight(cells[0]) && cells[0].trim().split(/[\s,;]+/).length === 3));
    const isFromSf = /geom/i.test(name) && cells[0].startsWith('c(');
    return {
      order: named?.order ?? (isLikeGeoJson || isFromSf ? 'lonlat' : 'latlon'),
      isBarePair,
      isDeclared: named?.isSure ?? false,
    };
  }

  holdsLists(field: number): boolean {
    return this.cells(field)[0]?.trimStart().startsWith('[') ?? false;
  }

  /** Many countries have codes of five digits, which their exports call `zip` too. */
  private isAbroad(): boolean {
    const field = this.table.fields.findIndex(({ name }) => /^country([ _]?(code|name))?$/i.test(name.trim()));
    return field >= 0 && most(this.cells(field), (cell) => /\p{L}/u.test(cell) && !IN_THE_US.test(cell));
  }

  private holds(field: number, test: (cell: string) => boolean): boolean {
    if (this.table.fields[field].type === 'number' || this.table.fields[field].type === 'time') return false;
    const glance: string[] = [];
    for (const row of this.table.reader.preview) if (row[field] && glance.push(row[field]) === GLANCE) break;
    return glance.some((cell) => test(cell) || isMissing(cell)) && most(this.cells(field), test);
  }

  holdsGeometryPoints(field: number): boolean {
    return this.holds(field, (cell) => POINT.test(cell));
  }

  holdsShapes(field: number): boolean {
    return this.holds(field, (cell) => SHAPE.test(cell) || POINT.test(cell));
  }

  private holdsPoints(field: number): boolean {
    const promised = this.table.named && suggestsPoint(this.table.fields[field].name);
    const isPair = (cell: string): boolean =>
      cell.length <= MAX_PAIR_LENGTH &&
      (promised
        ? !/^\s*-?\d+,\d+\s*$/.test(cell)
        : hasFixedOrder(cell) || (TWO_FRACTIONS.test(cell) && !hasHeight(cell))) &&
      Number.isFinite(parsePoint(cell, 'latlon', 'east')?.[0]);
    return this.holds(field, (cell) => POINT.test(cell) || isPair(cell));
  }

  fieldsWhere(test: (field: number) => boolean): number[] {
    return this.table.fields.map((_, field) => field).filter(test);
  }

  /** Columns side by side that could be coordinates. */
  neighbours(): Pair[] {
    const isDecimal = (field: number): boolean => this.cells(field).some((cell) => /[.,]\d|°/.test(cell));
    const numbers = this.fieldsWhere((field) => this.isNumeric(field));
    // Whole degrees are taken only where nothing else could be meant.
    const usable = numbers.length === 2 ? numbers : numbers.filter(isDecimal);
    return usable.filter((field, at) => usable[at + 1] === field + 1).map((lat) => ({ lat, lon: lat + 1 }));
  }

  /** Whether columns name the position outright. */
  hasNamedPair(): boolean {
    return this.pairs.some(({ doubtful }) => !doubtful);
  }

  private named(): Candidate[] {
    const sure = this.pairs.filter(({ doubtful }) => !doubtful);
    const fitting = sure.filter((pair) => this.fits(pair) || this.fits(swappedPair(pair)));
    const likely = sure.filter(
      (pair) => fitting.length === 0 || fitting.includes(pair) || this.cells(pair.lat).length === 0,
    );
    const hinted = this.pairs.filter((pair) => pair.doubtful && this.fits(pair));
    return [...likely, ...hinted].map(({ lat, lon, bare, doubtful }) => ({
      position: { lat, lon },
      basis: doubtful ? 'hints' : 'names',
      bare,
    }));
  }

  private inOneColumn(point: number): Candidate[] {
    const { reader, fields, named } = this.table;
    const as = (basis: Candidate['basis']): Candidate[] => [{ position: { point }, basis }];
    if (point === reader.geometry || (reader.geometry !== undefined && isGeometry(fields[point]))) {
      // A line's or an area's own latitude and longitude are what its maker meant as its position.
      return as(!this.hasNamedPair() || this.holdsPoints(point) ? 'geometry' : 'shapes');
    }
    if (this.holdsPoints(point)) return as('points');
    if (this.holdsShapes(point)) return as('shapes');
    const isZip = named && suggestsZip(fields[point].name) && !this.isAbroad();
    return isZip ? [{ position: { zip: point }, basis: 'zip' }] : [];
  }

  /** The surest first, and then in the order of the columns. */
  all(): Candidate[] {
    const unnamed = (): Candidate[] =>
      this.neighbours()
        .filter((pair) => this.fits(pair))
        .map((position) => ({ position, basis: 'place' }));
    this.found ??= [
      ...this.named(),
      ...(this.table.named ? [] : unnamed()),
      ...this.table.fields.flatMap((_, field) => this.inOneColumn(field)),
    ].sort((a, b) => BASES.indexOf(a.basis) - BASES.indexOf(b.basis));
    const isFilled = ({ position }: Candidate): boolean => this.cells(Object.values(position)[0]).length > 0;
    return isPreviewWhole(this.table) && this.found.some(isFilled) ? this.found.filter(isFilled) : this.found;
  }
}

// Coordinate columns that need more than their own cells: a hemisphere or minutes kept beside them, or a unit or
// direction that only the header gives. Read as they stand, they would be in range and wrong.

import { type Axis, type LetterO, SIDES_OF_AXIS, sideOf, wordsForSide } from '../../read/values/coordinate.js';
import { parseNumber } from '../../read/values/number.js';
import { printable } from '../../text/wording.js';
import type { Arithmetic } from '../expression/parse.js';
import type { Condition, Quantity } from '../expression/tree.js';
import type { InputTable } from '../open-table.js';
import type { LatLon } from './geography.js';
import type { Value } from './plan.js';
import { type NamedPair, wordsOf } from './position-names.js';
import { most, previewCells } from './preview.js';
import type { Requests } from './requests.js';

type Pair = { lat: number; lon: number };

/** As in `Longitude (W)`, `lon °W` or `degrees_west`. */
const DIRECTION = /(?:[([°]|deg(?:rees?)?)[\s_.]*(s|south|w|west)(?![a-z])/i;
const DEGREE_WORD = /^(d|deg|degs|degrees?|grad|grados)$/;
const PART_WORDS = [/^(m|min|mins|minutes?|minuten|minutos)$/, /^(s|sec|secs|seconds?|sekunden|segundos)$/];
const JOINED_PART = /^(lat|long?|lng)(d|deg|m|min|s|sec)$/i;
const AXIS_NAME = { latitude: /^(lat|ns$)/, longitude: /^(lon|lng|ew$)/ };
const UNSIGNED_32 = 2 ** 32;

const constant = (value: number): Quantity => ({ kind: 'constant', value });
const size = (part: Quantity): Quantity => ({ kind: 'call', name: 'abs', parts: [part] });
const apply = (a: Quantity, operator: Arithmetic, b: Quantity): Quantity => ({
  kind: 'arithmetic',
  operator,
  parts: [a, b],
});

function negativeWhere(value: Quantity, negative: Condition): Quantity {
  return apply(value, '-', apply(apply(value, '+', size(value)), '*', { kind: 'indicator', parts: [negative] }));
}

function holdsMinutes(table: InputTable, field: number): boolean {
  const values = previewCells(table, field).map((cell) => parseNumber(cell));
  return values.length > 0 && values.every((value) => value >= 0 && value <= 60);
}

/** For a column of whole degrees: the columns of its minutes and perhaps its seconds. */
export function minuteFields(table: InputTable, field: number): number[] {
  const hasFraction = (row: (string | null)[]): boolean => Math.abs(parseNumber(row[field] ?? '') % 1) > 0;
  if (!table.named || table.reader.preview.some(hasFraction)) return [];
  const names = table.fields.map(({ name }) => wordsOf(name.replace(JOINED_PART, '$1 $2')));
  const stem = `${names[field].filter((word) => !DEGREE_WORD.test(word))}`;
  const saysDegrees = stem !== `${names[field]}`;
  const [minutes, seconds] = PART_WORDS.map((part, place) => {
    const isOwnPart = (words: string[]): boolean =>
      words.some((word) => part.test(word)) && `${words.filter((word) => !part.test(word))}` === stem;
    if (saysDegrees && names.some(isOwnPart)) return names.findIndex(isOwnPart);
    // Otherwise the part must come next. It may have no name, as under a merged cell, or be `Min_2` where that comes twice.
    const next = field + 1 + place;
    const words = names[next]?.filter((word) => !/^\d+$/.test(word)) ?? [];
    const isBare =
      words.length === 1 && (/^(column|unnamed)$/.test(words[0]) || (words[0].length > 1 && part.test(words[0])));
    const isMinimum = names.some((other) => other.includes('max'));
    return (isBare || isOwnPart(words)) && !isMinimum && holdsMinutes(table, next) ? next : -1;
  });
  return minutes < 0 ? [] : seconds < 0 ? [minutes] : [minutes, seconds];
}

/** A column of hemispheres. `isNamed` when its name ties it to the axis. */
function hemisphereField(
  table: InputTable,
  field: number,
  axis: Axis,
): { field: number; isNamed: boolean } | undefined {
  const last = field + 1 + minuteFields(table, field).length;
  const isSide = (cell: string): boolean => SIDES_OF_AXIS[axis].includes(sideOf(cell.trim(), 'east'));
  const isNamed = (name: string): boolean => wordsOf(name).some((word) => AXIS_NAME[axis].test(word));
  const found = table.fields.findIndex(({ name, type }, other) => {
    const cells =
      type !== 'number' && ((other > field && other <= last) || isNamed(name)) ? previewCells(table, other) : [];
    return cells.length > 0 && cells.every(isSide);
  });
  return found < 0 ? undefined : { field: found, isNamed: isNamed(table.fields[found].name) };
}

/** With no header, `48.5,N,2.3,W` still shows its position. */
export function pairsBeforeHemispheres(table: InputTable): NamedPair[] {
  const [first = []] = table.reader.preview;
  return table.fields.flatMap((_, lat) => {
    const pair = { lat, lon: lat + 2 };
    const isLikely =
      /^[NS],[\d.]+,[EW]$/.test(first.slice(lat + 1, lat + 4).join()) && /^[\d.]+$/.test(first[lat] ?? '');
    return isLikely && !hemispheresOf(table, pair).includes(undefined) ? { ...pair, bare: true, doubtful: false } : [];
  });
}

/** NMEA writes 48° 7.038' as 4807.038, with the hemisphere in the next column. */
function isNmea(table: InputTable, { lat, lon }: Pair): boolean {
  const [lats, lons] = [lat, lon].map((field) => previewCells(table, field).map((cell) => parseNumber(cell)));
  const fit = (values: number[], limit: number): boolean =>
    values.every((value) => !(value < 0 || value > 100 * limit || value % 100 >= 60));
  return fit(lats, 90) && fit(lons, 180) && (most(lats, (value) => value > 180) || most(lons, (value) => value > 360));
}

function hemispheresOf(table: InputTable, { lat, lon }: Pair): (number | undefined)[] {
  const both = [hemisphereField(table, lat, 'latitude'), hemisphereField(table, lon, 'longitude')];
  // One unnamed column of N, S, E or W alone may be a wind or a side of the street.
  return both.map((one) => (one?.isNamed || !both.includes(undefined) ? one?.field : undefined));
}

const isFromFit = ({ fields }: InputTable): boolean =>
  fields.some(({ name }) => /position_long|semicircle/i.test(name));

/** What the header says the values must be divided by. */
function unitOf(table: InputTable, field: number): { divisor: number; name: string } | undefined {
  const words = wordsOf(table.fields[field].name).join(' ');
  const isSmall = (cell: string): boolean => !(Math.abs(parseNumber(cell)) > 2 * Math.PI);
  if (/\brad(ians?)?\b/.test(words) && previewCells(table, field).every(isSmall))
    return { divisor: Math.PI / 180, name: 'radians' };
  // Garmin's FIT files call them position_lat and position_long, and count 2^31 to the half circle.
  const isCount = (cell: string): boolean => /^-?\d{4,}(\.0)?$/.test(cell.trim());
  if (
    /\bsemicircles?\b|\bposition (lat|long)$/.test(words) &&
    isFromFit(table) &&
    most(previewCells(table, field), isCount)
  )
    return { divisor: 2 ** 31 / 180, name: 'semicircles' };
  const power = /\be ([5-7])$/.exec(words)?.[1];
  return power ? { divisor: 10 ** Number(power), name: `degrees times 1e${power}` } : undefined;
}

const isAlwaysNegative = (name: string, axis: Axis): boolean =>
  sideOf(DIRECTION.exec(name)?.[1] ?? 'n') === SIDES_OF_AXIS[axis][1];

/** Whether the two columns' own cells are the degrees. */
export function standsAsWritten(table: InputTable, pair: Pair): boolean {
  const isPlain = (field: number, axis: Axis): boolean =>
    !unitOf(table, field) &&
    minuteFields(table, field).length === 0 &&
    !isAlwaysNegative(table.fields[field].name, axis);
  return (
    isPlain(pair.lat, 'latitude') &&
    isPlain(pair.lon, 'longitude') &&
    hemispheresOf(table, pair).every((field) => field === undefined)
  );
}

/** Overpass gives a node its own position, and a way or a relation a centre or a box. */
function standIn(table: InputTable, requests: Requests, field: number, axis: Axis): Quantity | undefined {
  const { name } = table.fields[field];
  const [center, least, greatest] = ['center.', 'bounds.min', 'bounds.max'].map((prefix) => {
    const found = table.fields.findIndex((other) => other.name === prefix + name);
    return found < 0 || !table.fields.some((other) => other.name === 'type')
      ? undefined
      : requests.value(found, axis).tree;
  });
  const middle = least && greatest && apply(apply(least, '+', greatest), '/', constant(2));
  return center && middle ? { kind: 'call', name: 'coalesce', parts: [center, middle] } : (center ?? middle);
}

function inDegrees(
  table: InputTable,
  requests: Requests,
  field: number,
  axis: Axis,
  { hemisphere, letterO, nmea }: { hemisphere?: number; letterO?: LetterO; nmea: boolean },
) {
  const nameOf = (index: number): string => printable(table.fields[index].name);
  const plain = requests.value(field, axis);
  const remarks: string[] = [];
  let { tree } = plain;
  const unit = unitOf(table, field);
  if (unit?.divisor === 1e7) {
    // Google's location history writes some negative values as unsigned 32-bit integers.
    const wrapped: Condition = { kind: 'compare', operator: '>', parts: [tree, constant(UNSIGNED_32 - 180e7 - 1)] };
    const isSigned = previewCells(table, field).every(
      (cell) => !(parseNumber(cell) > 180e7) || parseNumber(cell) >= UNSIGNED_32 - 180e7,
    );
    if (isSigned) tree = apply(tree, '-', apply(constant(UNSIGNED_32), '*', { kind: 'indicator', parts: [wrapped] }));
  }
  if (unit) {
    tree = apply(tree, '/', constant(unit.divisor));
    remarks.push(`as ${unit.name}`);
  }
  if (nmea) {
    const degrees: Quantity = { kind: 'call', name: 'floor', parts: [apply(tree, '/', constant(100))] };
    tree = apply(degrees, '+', apply(apply(tree, '-', apply(degrees, '*', constant(100))), '/', constant(60)));
    remarks.push('as degrees and minutes run together (DDMM.mm)');
  }
  const parts = minuteFields(table, field);
  if (parts.length > 0) {
    const fractions = parts.map((part, place) =>
      apply(size(requests.value(part).tree), '/', constant(60 ** (place + 1))),
    );
    const belowZero: Condition = { kind: 'compare', operator: '<', parts: [tree, constant(0)] };
    const minusZero: Condition = {
      kind: 'in-text',
      request: requests.request(field, 'text'),
      list: ['-0', '-00', '-000', '-0.0'],
    };
    tree = negativeWhere(
      fractions.reduce((sum, part) => apply(sum, '+', part), size(tree)),
      { kind: 'or', parts: [belowZero, minusZero] },
    );
    remarks.push(`with ${parts.map(nameOf).join(' and ')}`);
  }
  const word = SIDES_OF_AXIS[axis][1] as string;
  if (hemisphere !== undefined) {
    const negative = wordsForSide(word, letterO).flatMap((side) => [
      ...new Set([side, side.toUpperCase(), side[0].toUpperCase() + side.slice(1)]),
    ]);
    tree = negativeWhere(tree, { kind: 'in-text', request: requests.request(hemisphere, 'text'), list: negative });
    remarks.push(`in the hemisphere that ${nameOf(hemisphere)} gives`);
  } else if (isAlwaysNegative(plain.name, axis)) {
    tree = apply(constant(0), '-', size(tree));
    remarks.push(`as degrees ${word}`);
  }
  const other = standIn(table, requests, field, axis);
  if (other) {
    tree = { kind: 'call', name: 'coalesce', parts: [tree, other] };
    remarks.push('from the centre of a way or relation where it is missing');
  }
  const value: Value = { ...plain, tree };
  return { value, remark: remarks.length > 0 ? `${nameOf(field)} is read ${remarks.join(', ')}.` : undefined };
}

/** Latitude and longitude in degrees, with remarks where that took more than reading the two columns. */
export function degreesOf(
  table: InputTable,
  requests: Requests,
  pair: Pair,
): { values: [Value, Value]; remarks: string[] } {
  const [northSouth, eastWest] = hemispheresOf(table, pair);
  const pointIn = (row: (string | null)[], letterO: LetterO): LatLon =>
    [
      [pair.lat, northSouth],
      [pair.lon, eastWest],
    ].map(([field = -1, side = -1]) => {
      const [degrees, minutes = 0] = [field, ...minuteFields(table, field)].map((part) => parseNumber(row[part] ?? ''));
      return (degrees + minutes / 60) * (/south|west/.test(sideOf(row[side]?.trim() ?? '', letterO) ?? '') ? -1 : 1);
    }) as LatLon;
  const nmea = northSouth !== undefined && eastWest !== undefined && isNmea(table, pair);
  const letterO = eastWest === undefined ? undefined : requests.styles.letterO(eastWest, pointIn);
  const both = [
    inDegrees(table, requests, pair.lat, 'latitude', { hemisphere: northSouth, nmea }),
    inDegrees(table, requests, pair.lon, 'longitude', { hemisphere: eastWest, letterO, nmea }),
  ];
  return { values: [both[0].value, both[1].value], remarks: both.flatMap(({ remark }) => remark ?? []) };
}

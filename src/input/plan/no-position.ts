// What to tell the user when a table shows no position, or one that is not in degrees.
import { DataError } from '../../errors.js';
import { argument, listOf, quote } from '../../text/wording.js';
import type { FieldLookup } from '../field-lookup.js';
import { type Candidates, type Pair, positionFlags, swappedPair } from './candidates.js';
import { evidenceFor, isTelling } from './evidence.js';
import { namedPairs, pairByLetter } from './position-names.js';
import { most } from './preview.js';

const SAMPLED_CELLS = 5;
const KEY = /"([^"\\]{1,40})":/g;
const POSITION_KEY = /^(coordinates|latlng|point)$/i;
/** What is left of 52.5123456 where the point is the thousands mark: 525123456, or 525.123.456. */
const NO_DECIMAL_MARK = /^\s*-?(\d{3,}|\d{1,3}([.,])\d{3}(\2\d{3})+|\d([.,]\d+)?E\+\d+)\s*$/i;

/** The names of the columns whose cells are lists of records with positions. */
export function positionLists({ table }: Candidates): string[] {
  const holdsPositions = (cell: string): boolean => {
    const keys = [...new Set(Array.from(cell.slice(0, 2000).matchAll(KEY), ([, key]) => key))];
    return (
      keys.some((key) => POSITION_KEY.test(key)) || namedPairs(keys).some(({ doubtful, bare }) => !doubtful || bare)
    );
  };
  // The nodes of an Overpass way are its outline, which its box stands for.
  const hasBoxes = table.fields.some(({ name }) => name === 'bounds.minlat');
  return table.fields.flatMap(({ name, type }, field) => {
    if (hasBoxes && (name === 'geometry' || name === 'members')) return [];
    const lists = type === 'number' ? [] : table.reader.preview.filter((row) => row[field]?.startsWith('[{'));
    return lists.slice(0, SAMPLED_CELLS).some((row) => holdsPositions(row[field] ?? '')) ? name : [];
  });
}

export function columnsFlag({ lat, lon }: Pair, lookup: FieldLookup): string {
  const both = [lat, lon].sort((a, b) => a - b).map((field) => lookup.refOf(field));
  return `--columns ${argument(both.join(','))}`;
}

function projectedAdvice(pair: Pair, lookup: FieldLookup): string {
  const axes = `${lookup.flag('--x', pair.lon)} ${lookup.flag('--y', pair.lat)}`;
  return `they may be projected metres. Name their system with --crs, as in --crs EPSG:27700 ${axes} for the British grid, or cluster them as they are with ${columnsFlag(pair, lookup)}.`;
}

/** Why columns that are meant as latitude and longitude hold no degrees, if the first rows show it. */
export function notDegreesCause(candidates: Candidates, pair: Pair, lookup: FieldLookup): string | undefined {
  if (candidates.fits(pair) || candidates.fits(swappedPair(pair))) return undefined;
  const cells = [pair.lat, pair.lon].flatMap((field) => candidates.cells(field));
  if (most(cells, (cell) => NO_DECIMAL_MARK.test(cell)) && new Set(cells).size > 1) {
    return (
      `Values such as ${quote(cells[0])} are too large for degrees. A spreadsheet may have dropped the decimal mark: then go back ` +
      `to the original file, since its place cannot be told. Or ${projectedAdvice(pair, lookup)}`
    );
  }
  const isLarge = (field: number): boolean => most(candidates.degrees(field), (value) => Math.abs(value) > 1000);
  return isLarge(pair.lat) && isLarge(pair.lon)
    ? `The values are too large for degrees: ${projectedAdvice(pair, lookup)}`
    : undefined;
}

/** Columns whose names say nothing of a position. Their order is given only where something speaks for it. */
function fittingHint(candidates: Candidates, lookup: FieldLookup): string {
  const readings = candidates
    .neighbours()
    .flatMap((pair) => [pair, swappedPair(pair)])
    .filter((pair) => candidates.fits(pair));
  const names = candidates.table.fields.map(({ name }) => name);
  const isBorneOut = (pair: Pair): boolean =>
    isTelling(evidenceFor(candidates, candidates.points(pair), candidates.points(swappedPair(pair))));
  const pair =
    readings.find(({ lat, lon }) => pairByLetter(names[lat], names[lon])) ?? readings.slice(0, 16).find(isBorneOut);
  if (pair) return ` The values of ${positionFlags(pair, lookup)} would fit degrees.`;
  if (readings.length === 0) return '';
  const [first, other] = [readings[0], swappedPair(readings[0])].map((one) => positionFlags(one, lookup));
  return ` The values of ${first} would fit degrees${candidates.fits(swappedPair(readings[0])) ? `, and so would ${other}` : ''}.`;
}

function hint(candidates: Candidates, lookup: FieldLookup): string {
  const { fields, format } = candidates.table;
  const [list] = positionLists(candidates);
  if (list) return ` The lists in ${quote(list)} hold positions: make each a row first, as with jq.`;
  if (fields.length === 1 && format === 'delimited')
    return ' Only one column was seen, so the delimiter may be wrong: give --delimiter.';
  return fittingHint(candidates, lookup);
}

export function noPositionError(candidates: Candidates, lookup: FieldLookup): DataError {
  const { name, named, reader } = candidates.table;
  if (reader.preview.length === 0) return new DataError(`${name} has no data rows. Check that it is the right file.`);
  const pairs = named ? candidates.pairs : candidates.neighbours();
  const swapped = pairs.map(swappedPair).find((pair) => candidates.fits(pair));
  const [first] = pairs;
  let cause =
    'no position was found. Give it with --lat and --lon, --point or --zip, or cluster other numbers with --columns.';
  if (swapped) {
    cause = `the position looks swapped, with longitude first. If so, give ${positionFlags(swapped, lookup)}; else give --columns.`;
  } else if (first && candidates.isNumeric(first.lon)) {
    const both = [first.lat, first.lon].sort((a, b) => a - b).map((field) => String(lookup.refOf(field)));
    // With no header, the easting is taken to come first.
    cause = `columns ${listOf(both)} are not degrees; ${projectedAdvice(named ? first : swappedPair(first), lookup)}`;
  } else cause += hint(candidates, lookup);
  return new DataError(`${name}: ${cause} ${lookup.describe()}`);
}

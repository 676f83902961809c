// The coordinate system of a position, and whether the first rows bear it out.
import { DataError, UsageError } from '../../errors.js';
import type { InputOptions } from '../../options.js';
import { declaredBy, describeSystem, givenSystem, nameOfDeclared, systemOfColumn } from '../../read/crs/declared.js';
import { positionIn } from '../../read/crs/reproject.js';
import { degreesOutside, isPlain, type System } from '../../read/crs/system.js';
import { parseNumber } from '../../read/values/number.js';
import { parsePoint, systemOf } from '../../read/values/point.js';
import { listOf } from '../../text/wording.js';
import type { FieldLookup } from '../field-lookup.js';
import type { AxisOrder, Candidates, Pair, Position } from './candidates.js';
import { isOnGlobe, mirrored } from './geography.js';
import { most } from './preview.js';

/** A point as it is stored, in the order of a latitude and a longitude. */
type Yx = [y: number, x: number];

export interface ChosenSystem {
  /** Absent where the cells are degrees of WGS 84, or each name their own system. */
  system?: System;
  /** What `--crs` or a model says. A file's own declaration is read anew each time. */
  crs?: InputOptions['crs'];
  notices: string[];
  warnings: string[];
}

/** Grids are used well past their areas, as UTM zone 33 is for all of Norway. */
const FAR_DEGREES = 10;
const NEAR_DEGREES = 1;

export const axisFlags = ({ lat, lon }: Pair, lookup: FieldLookup): string =>
  `${lookup.flag('--x', lon)} ${lookup.flag('--y', lat)}`;

/** Those of the first rows that have a position other than 0,0. */
function storedPoints({ table }: Candidates, position: Position, order?: AxisOrder['order']): Yx[] {
  if ('zip' in position) return [];
  const points = table.reader.preview.map((row): Yx => {
    if ('lat' in position) return [parseNumber(row[position.lat] ?? ''), parseNumber(row[position.lon] ?? '')];
    return parsePoint(row[position.point] ?? '', order === 'latlon' ? order : 'lonlat', 'east', true) ?? [0, 0];
  });
  return (order === 'yx' ? mirrored(points) : points).filter(
    ([y, x]) => Number.isFinite(x + y) && (x !== 0 || y !== 0),
  );
}

const looksLikeDegrees = (points: Yx[]): boolean =>
  points.length > 0 && (points.every(isOnGlobe) || mirrored(points).every(isOnGlobe));

/** Whether a position's cells are numbers that cannot be degrees. */
export function holdsGridValues(candidates: Candidates, position: Position): boolean {
  const points = storedPoints(candidates, position);
  return points.length > 0 && !looksLikeDegrees(points);
}

/** The easting and northing that `--crs` speaks of, where no flag names them. Undefined leaves it to the usual search. */
export function findGridPosition(candidates: Candidates, lookup: FieldLookup): Position | undefined {
  const { table } = candidates;
  const isGrid = (position: Position): boolean => holdsGridValues(candidates, position);
  const { geometry } = table.reader;
  if (geometry !== undefined && isGrid({ point: geometry })) return { point: geometry };
  const numbers = candidates.fieldsWhere((field) => candidates.isNumeric(field));
  // With no header, the easting is taken to come first.
  const unnamed = numbers.length === 2 ? [{ lon: numbers[0], lat: numbers[1] }] : [];
  const pairs = (table.named ? candidates.pairs : unnamed).map(({ lat, lon }) => ({ lat, lon })).filter(isGrid);
  if (pairs.length > 1) {
    const choices = listOf(pairs.map((pair) => axisFlags(pair, lookup)));
    throw new DataError(
      `${table.name} has more than one pair of columns that --crs could mean. Choose from: ${choices}.`,
    );
  }
  if (pairs.length === 1) return pairs[0];
  const found = candidates
    .all()
    .map(({ position }) => position)
    .filter((position) => !('zip' in position));
  if (found.length > 0) return found.find(isGrid);
  throw new DataError(
    `${table.name}: no easting and northing were found for --crs. Name them with --x and --y. ${lookup.describe()}`,
  );
}

function liesWithin(system: System, points: Yx[], degrees: number): boolean {
  return most(points, ([y, x]) => {
    const found = positionIn(system, x, y);
    return found !== undefined && (!system.area || degreesOutside(system.area, found[1], found[0]) <= degrees);
  });
}

interface Reading {
  candidates: Candidates;
  position: Position;
  order?: AxisOrder['order'];
  /** The flags that read the axes the other way round. */
  swapped: string;
  /** The user has named the columns as a grid's, or repeated what the file declares. */
  isInsisted: boolean;
  isGiven: boolean;
}

/** Throws where the first rows cannot be in a projected system, and returns a warning where they hardly are. */
function checkGrid(system: System, { candidates, position, order, swapped, isInsisted, isGiven }: Reading): string[] {
  const points = storedPoints(candidates, position, order);
  const [{ name }, label] = [candidates.table, describeSystem(system)];
  if (points.length === 0) return [];
  if (looksLikeDegrees(points) && system.unit < 100) {
    const fault = `${name}: the coordinates look like degrees, but ${isGiven ? '--crs gives' : 'the file declares'} the grid ${label}.`;
    const remedy =
      isGiven && !isInsisted
        ? '--crs names the system of the input: leave it out'
        : 'If they are degrees, give --crs EPSG:4326';
    if (isInsisted || !system.area) return [`${fault} ${remedy}.`];
    const otherwise = isGiven ? '' : ` If the file is right, give --crs ${system.code}.`;
    throw new DataError(`${fault} ${remedy}.${otherwise}`);
  }
  if (liesWithin(system, points, NEAR_DEGREES)) return [];
  if (system.area && liesWithin(system, mirrored(points), NEAR_DEGREES)) {
    const message = `${name}: the first rows lie outside the area of ${label}, and inside it with easting and northing swapped.`;
    if (isInsisted || !isGiven || 'point' in position) return [`${message} If they are, give ${swapped}.`];
    throw new DataError(`${message} Name the easting with --x and the northing with --y, as in ${swapped}.`);
  }
  if (liesWithin(system, points, FAR_DEGREES)) return [];
  return [
    `${name}: the first rows lie far outside the area of ${label}. If that is not their system, give the right one with --crs.`,
  ];
}

/** `remembered` is the system of a model whose columns gave this position. */
export function chooseSystem(
  reading: Pick<Reading, 'candidates' | 'position' | 'order' | 'swapped'>,
  options: InputOptions,
  remembered: InputOptions['crs'],
): ChosenSystem {
  const { candidates, position } = reading;
  const { name, plain, reader } = candidates.table;
  const field = 'point' in position ? plain.fields[position.point] : undefined;
  const declared = field && declaredBy(field);
  const chosen: ChosenSystem = { notices: [], warnings: [] };
  if ('zip' in position) {
    if (options.crs === undefined) return chosen;
    throw new UsageError(`${name} has ZIP codes for positions, which have no coordinate system. Leave out --crs.`);
  }
  let isInsisted = options.x !== undefined || options.y !== undefined;
  if (options.crs !== undefined) {
    [chosen.crs, chosen.system] = [options.crs, givenSystem(options.crs)];
    const own = nameOfDeclared(declared);
    isInsisted ||= own === describeSystem(chosen.system);
    if (own && own !== describeSystem(chosen.system))
      chosen.warnings.push(`${name} declares ${own}, which --crs overrules.`);
  } else if (field && declared !== undefined) chosen.system = systemOfColumn(name, field.name, declared);
  else if (remembered !== undefined) {
    const system = givenSystem(remembered);
    const isOwnGeometry = 'point' in position && position.point === reader.geometry;
    const applies = system.projection ? holdsGridValues(candidates, position) : !isOwnGeometry;
    if (applies && !namesSystemInCells(candidates, position)) [chosen.crs, chosen.system] = [remembered, system];
  }
  const { system } = chosen;
  if (!system) return chosen;
  if (isPlain(system)) chosen.system = undefined;
  else chosen.notices.push(`Positions are converted from ${describeSystem(system)} to WGS 84.`);
  if (system.caveat) chosen.warnings.push(`${name} is in ${describeSystem(system)}. ${system.caveat}`);
  const isGiven = chosen.crs !== undefined;
  if (system.projection) chosen.warnings.push(...checkGrid(system, { ...reading, isInsisted, isGiven }));
  return chosen;
}

const namesSystemInCells = (candidates: Candidates, position: Position): boolean =>
  'point' in position && Boolean(systemOf(candidates.cells(position.point)[0] ?? ''));

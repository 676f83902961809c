// Which columns hold the position, and the requests that read it.
import { UsageError } from '../../errors.js';
import type { InputOptions } from '../../options.js';
import { givenSystem } from '../../read/crs/declared.js';
import type { Recipe } from '../../result.js';
import { argument } from '../../text/wording.js';
import type { FieldLookup } from '../field-lookup.js';
import type { InputTable } from '../open-table.js';
import { type AxisOrder, Candidates, type Pair, type Position, positionFlags, swappedPair } from './candidates.js';
import { axisFlags, chooseSystem, findGridPosition, holdsGridValues } from './coordinate-system.js';
import { degreesOf } from './degrees.js';
import { type FoundPosition, otherOrder, PositionFinder } from './find-position.js';
import { columnsFlag, notDegreesCause } from './no-position.js';
import type { Plan, PositionPlan, Value } from './plan.js';
import type { Requests } from './requests.js';

type PositionRefs = Pick<InputOptions, 'lat' | 'lon' | 'x' | 'y' | 'crs' | 'point' | 'zip'>;

export interface ChosenPosition extends Pick<Plan, 'remedies'> {
  plan: PositionPlan;
  recipe: Recipe;
  /** The flags that say the same. */
  flags: string;
  notice?: string;
  warnings?: string[];
}

const PARTS = ['lat', 'lon', 'x', 'y', 'point', 'zip'] as const;

const namesColumns = (refs: PositionRefs): boolean => PARTS.some((part) => refs[part] !== undefined);

export const givesPosition = (refs: PositionRefs): boolean => namesColumns(refs) || refs.crs !== undefined;

function fromFlags(refs: PositionRefs, lookup: FieldLookup, { pairs }: Candidates): Position {
  const { x, y, lat = y, lon = x, point, zip } = refs;
  const [latFlag, lonFlag] = (x ?? y) === undefined ? ['--lat', '--lon'] : ['--y', '--x'];
  if ([refs.lat ?? refs.lon, x ?? y, point, zip].filter((ref) => ref !== undefined).length > 1) {
    throw new UsageError('Give the position in one way: --lat and --lon, or --x and --y, or --point, or --zip.');
  }
  if (point !== undefined) return { point: lookup.require(point, '--point') };
  if (zip !== undefined) return { zip: lookup.require(zip, '--zip') };
  let latField = lat === undefined ? undefined : lookup.require(lat, latFlag);
  let lonField = lon === undefined ? undefined : lookup.require(lon, lonFlag);
  latField ??= pairs.find((pair) => pair.lon === lonField)?.lat;
  lonField ??= pairs.find((pair) => pair.lat === latField)?.lon;
  if (latField === undefined || lonField === undefined) throw new UsageError(`Give both ${latFlag} and ${lonFlag}.`);
  if (latField === lonField)
    throw new UsageError(`${latFlag} and ${lonFlag} name the same column. For a pair in one column, give --point.`);
  return { lat: latField, lon: lonField };
}

/** The position that `refs` name, if this table has those columns. */
function following(refs: PositionRefs | undefined, lookup: FieldLookup): Position | undefined {
  const [ownLat, ownLon, x, y, point, zip] = PARTS.map((part) => lookup.find(refs?.[part]));
  const [lat, lon] = [ownLat ?? y, ownLon ?? x];
  if (lat !== undefined && lon !== undefined) return { lat, lon };
  return point !== undefined ? { point } : zip !== undefined ? { zip } : undefined;
}

/** The position, when `--crs` or the model says that it is in a projected system. */
function gridPosition(candidates: Candidates, lookup: FieldLookup, options: InputOptions, earlier?: Recipe) {
  const crs = options.crs ?? earlier?.crs;
  if (crs === undefined || !givenSystem(crs).projection) return undefined;
  const named = namesColumns(options) ? fromFlags(options, lookup, candidates) : undefined;
  if (named && options.crs !== undefined) return named;
  const position = named ?? following(earlier, lookup);
  if (position && holdsGridValues(candidates, position)) return position;
  return options.crs === undefined ? undefined : findGridPosition(candidates, lookup);
}

function decide(candidates: Candidates, lookup: FieldLookup, options: InputOptions, earlier?: Recipe): FoundPosition {
  const finder = new PositionFinder(candidates, lookup);
  const orderOf = (position: Position): Recipe['pointOrder'] =>
    options.pointOrder ??
    ('point' in position && lookup.find(earlier?.point) === position.point ? earlier?.pointOrder : undefined);
  const inGrid = gridPosition(candidates, lookup, options, earlier);
  if (inGrid) {
    // In a grid, the easting comes first by custom.
    const own = 'point' in inGrid ? candidates.orderOf(inGrid.point) : undefined;
    const axes = own && { ...own, order: orderOf(inGrid) ?? (own.isBarePair ? 'lonlat' : own.order) };
    return { position: inGrid, axes, notices: [], warnings: [] };
  }
  if (namesColumns(options)) {
    const position = fromFlags(options, lookup, candidates);
    const found = finder.weighOrder(position, orderOf(position), true);
    return { ...found, notices: found.notices.map((notice) => `The position is a pair. ${notice}`) };
  }
  const followed = following(earlier, lookup);
  // A number names a place, and in another file that place may hold anything.
  const byNumber = PARTS.some((part) => typeof earlier?.[part] === 'number');
  const doubted =
    followed && byNumber && 'lat' in followed && (candidates.hasNamedPair() || !candidates.fits(followed));
  if (followed && !doubted) return finder.weighOrder(followed, orderOf(followed));
  const ofPreset = following(candidates.table.preset?.position, lookup);
  const outranked = ofPreset && 'zip' in ofPreset && options.preset === undefined && candidates.hasNamedPair();
  return ofPreset && !outranked ? { position: ofPreset, notices: [], warnings: [] } : finder.find(options.pointOrder);
}

function inOneColumn(requests: Requests, field: number, axes: AxisOrder, options: InputOptions) {
  const { name } = requests.lookup.table.fields[field];
  const { order, isBarePair } = axes;
  const halves = (['point-latitude', 'point-longitude'] as const).map((as) => requests.value(field, as).tree);
  // Readers follow --point-order lonlat by themselves.
  if (isBarePair ? order === 'lonlat' && options.pointOrder !== 'lonlat' : order === 'yx') halves.reverse();
  const values: [Value, Value] = [
    { name: `latitude in ${name}`, tree: halves[0] },
    { name: `longitude in ${name}`, tree: halves[1] },
  ];
  const pointOrder = isBarePair || order === 'yx' ? order : undefined;
  return { values, pointOrder, remedies: { swapped: `--point-order ${otherOrder(axes)}` } };
}

function pairRemedies(candidates: Candidates, pair: Pair, lookup: FieldLookup): Plan['remedies'] {
  return {
    swapped: positionFlags(swappedPair(pair), lookup),
    notDegrees: columnsFlag(pair, lookup),
    cause: notDegreesCause(candidates, pair, lookup),
  };
}

function remembered(
  { converted }: InputTable,
  requests: Requests,
  options: InputOptions,
  earlier?: Recipe,
): ChosenPosition | undefined {
  if (converted?.recipe.kind !== 'position') return undefined;
  const { preset: _, ...recipe } = converted.recipe;
  if (options.crs !== undefined && String(options.crs) !== String(recipe.crs)) return undefined;
  const asked = namesColumns(options) ? options : following(earlier, requests.lookup) && earlier;
  const same = (part: (typeof PARTS)[number]): boolean =>
    `${asked?.[part]}`.toLowerCase() === `${recipe[part]}`.toLowerCase();
  if (asked && !(PARTS.every(same) && (asked.pointOrder ?? recipe.pointOrder) === recipe.pointOrder)) return undefined;
  const [lat, lon] = converted.pointFields.map((name) => requests.lookup.require(name, 'its metadata'));
  const flags = PARTS.flatMap((part) => (recipe[part] === undefined ? [] : `--${part} ${argument(`${recipe[part]}`)}`));
  return { plan: { values: [requests.value(lat), requests.value(lon)] }, recipe, flags: flags.join(' ') };
}

/** `earlier` is the recipe of a model, or of the first of several inputs. */
export function choosePosition(
  table: InputTable,
  requests: Requests,
  options: InputOptions,
  earlier?: Recipe,
): ChosenPosition {
  const stored = remembered(table, requests, options, earlier);
  if (stored) return stored;
  const { lookup } = requests;
  const candidates = new Candidates(table);
  const { position, axes, notices, warnings } = decide(candidates, lookup, options, earlier);
  const swapped =
    'lat' in position ? axisFlags(swappedPair(position), lookup) : `--point-order ${axes && otherOrder(axes)}`;
  const isFollowed = JSON.stringify(following(earlier, lookup)) === JSON.stringify(position);
  const reading = { candidates, position, order: axes?.order, swapped };
  const { system, crs, ...said } = chooseSystem(reading, options, isFollowed ? earlier?.crs : undefined);
  requests.asStored = system !== undefined || crs !== undefined;
  const isGrid = 'lat' in position && system?.projection !== undefined;
  const parts = isGrid ? { x: position.lon, y: position.lat } : position;
  const refs = Object.entries(parts).map(([part, field]) => [part, lookup.refOf(field)]);
  const recipe: Recipe = { kind: 'position', ...Object.fromEntries(refs), ...(crs !== undefined && { crs }) };
  const flags = isGrid ? axisFlags(position, lookup) : positionFlags(position, lookup);
  if (isGrid && !namesColumns(options)) notices.push(`The position is taken from ${flags}.`);
  notices.push(...said.notices);
  const chosen = { recipe, flags, notice: notices.join(' '), warnings: [...warnings, ...said.warnings] };

  if ('zip' in position) {
    return { ...chosen, plan: { zip: requests.request(position.zip, 'text'), name: table.fields[position.zip].name } };
  }
  if (isGrid) {
    const [y, x] = [position.lat, position.lon].map((field) => requests.value(field, 'number'));
    return { ...chosen, plan: { values: [y, x], system }, remedies: { swapped } };
  }
  if ('lat' in position) {
    const { values, remarks } = degreesOf(table, requests, position);
    const notice = [...notices, ...remarks].join(' ');
    return { ...chosen, plan: { values, system }, notice, remedies: pairRemedies(candidates, position, lookup) };
  }
  const { values, pointOrder, remedies } = inOneColumn(requests, position.point, axes as AxisOrder, options);
  if (!pointOrder) return { ...chosen, plan: { values, system }, remedies };
  return {
    ...chosen,
    plan: { values, system },
    recipe: { ...recipe, pointOrder },
    flags: `${flags} --point-order ${pointOrder}`,
    remedies,
  };
}

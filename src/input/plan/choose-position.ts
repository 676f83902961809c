// Which columns hold the position, and the requests that read it.
import { UsageError } from '../../errors.js';
import type { InputOptions } from '../../options.js';
import type { Recipe } from '../../result.js';
import { argument } from '../../text/wording.js';
import type { FieldLookup } from '../field-lookup.js';
import type { InputTable } from '../open-table.js';
import { type AxisOrder, Candidates, type Pair, type Position, positionFlags, swappedPair } from './candidates.js';
import { degreesOf } from './degrees.js';
import { type FoundPosition, otherOrder, PositionFinder } from './find-position.js';
import { columnsFlag, notDegreesCause } from './no-position.js';
import type { Plan, PositionPlan, Value } from './plan.js';
import type { Requests } from './requests.js';

type PositionRefs = Pick<InputOptions, 'lat' | 'lon' | 'point' | 'zip'>;

export interface ChosenPosition extends Pick<Plan, 'remedies'> {
  plan: PositionPlan;
  recipe: Recipe;
  /** The flags that say the same. */
  flags: string;
  notice?: string;
  warnings?: string[];
}

const PARTS = ['lat', 'lon', 'point', 'zip'] as const;

export const givesPosition = (refs: PositionRefs): boolean => PARTS.some((part) => refs[part] !== undefined);

function fromFlags({ lat, lon, point, zip }: PositionRefs, lookup: FieldLookup, { pairs }: Candidates): Position {
  if ([lat ?? lon, point, zip].filter((ref) => ref !== undefined).length > 1) {
    throw new UsageError('Give the position in one way: --lat and --lon, or --point, or --zip.');
  }
  if (point !== undefined) return { point: lookup.require(point, '--point') };
  if (zip !== undefined) return { zip: lookup.require(zip, '--zip') };
  let latField = lat === undefined ? undefined : lookup.require(lat, '--lat');
  let lonField = lon === undefined ? undefined : lookup.require(lon, '--lon');
  latField ??= pairs.find((pair) => pair.lon === lonField)?.lat;
  lonField ??= pairs.find((pair) => pair.lat === latField)?.lon;
  if (latField === undefined || lonField === undefined) throw new UsageError('Give both --lat and --lon.');
  if (latField === lonField)
    throw new UsageError('--lat and --lon name the same column. For a pair in one column, give --point.');
  return { lat: latField, lon: lonField };
}

/** The position that `refs` name, if this table has those columns. */
function following(refs: PositionRefs | undefined, lookup: FieldLookup): Position | undefined {
  const [lat, lon, point, zip] = PARTS.map((part) => lookup.find(refs?.[part]));
  if (lat !== undefined && lon !== undefined) return { lat, lon };
  return point !== undefined ? { point } : zip !== undefined ? { zip } : undefined;
}

function decide(candidates: Candidates, lookup: FieldLookup, options: InputOptions, earlier?: Recipe): FoundPosition {
  const finder = new PositionFinder(candidates, lookup);
  const orderOf = (position: Position): Recipe['pointOrder'] =>
    options.pointOrder ??
    ('point' in position && lookup.find(earlier?.point) === position.point ? earlier?.pointOrder : undefined);
  if (givesPosition(options)) {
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
  const asked = givesPosition(options) ? options : following(earlier, requests.lookup) && earlier;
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
  const refs = Object.entries(position).map(([part, field]) => [part, lookup.refOf(field)]);
  const recipe: Recipe = { kind: 'position', ...Object.fromEntries(refs) };
  const flags = positionFlags(position, lookup);
  const chosen = { recipe, flags, notice: notices.join(' '), warnings };

  if ('zip' in position) {
    return { ...chosen, plan: { zip: requests.request(position.zip, 'text'), name: table.fields[position.zip].name } };
  }
  if ('lat' in position) {
    const { values, remarks } = degreesOf(table, requests, position);
    const notice = [...notices, ...remarks].join(' ');
    return { ...chosen, plan: { values }, notice, remedies: pairRemedies(candidates, position, lookup) };
  }
  const { values, pointOrder, remedies } = inOneColumn(requests, position.point, axes as AxisOrder, options);
  if (!pointOrder) return { ...chosen, plan: { values }, remedies };
  return {
    ...chosen,
    plan: { values },
    recipe: { ...recipe, pointOrder },
    flags: `${flags} --point-order ${pointOrder}`,
    remedies,
  };
}

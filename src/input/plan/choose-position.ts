// Which columns hold the position, and the requests that read it.
import { UsageError } from '../../errors.js';
import type { InputOptions } from '../../options.js';
import { parsePoint } from '../../read/values/point.js';
import type { Recipe } from '../../result.js';
import { argument } from '../../text/wording.js';
import type { FieldLookup } from '../field-lookup.js';
import type { InputTable } from '../open-table.js';
import { degreesOf } from './degrees.js';
import { type FoundPosition, type Position, PositionFinder, positionFlags } from './find-position.js';
import type { Plan, PositionPlan, Value } from './plan.js';
import { saysLongitudeFirst } from './position-names.js';
import type { Requests } from './requests.js';

type PositionRefs = Pick<InputOptions, 'lat' | 'lon' | 'point' | 'zip'>;

export interface ChosenPosition extends Pick<Plan, 'remedies'> {
  plan: PositionPlan;
  recipe: Recipe;
  /** The flags that say the same. */
  flags: string;
  notice?: string;
}

const PARTS = ['lat', 'lon', 'point', 'zip'] as const;

export const givesPosition = (refs: PositionRefs): boolean => PARTS.some((part) => refs[part] !== undefined);

function fromFlags({ lat, lon, point, zip }: PositionRefs, lookup: FieldLookup, finder: PositionFinder): Position {
  if ([lat ?? lon, point, zip].filter((ref) => ref !== undefined).length > 1) {
    throw new UsageError('Give the position in one way: --lat and --lon, or --point, or --zip.');
  }
  if (point !== undefined) return { point: lookup.require(point, '--point') };
  if (zip !== undefined) return { zip: lookup.require(zip, '--zip') };
  let latField = lat === undefined ? undefined : lookup.require(lat, '--lat');
  let lonField = lon === undefined ? undefined : lookup.require(lon, '--lon');
  latField ??= finder.partnerOf('lon', lonField as number);
  lonField ??= finder.partnerOf('lat', latField as number);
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

function unflagged(
  table: InputTable,
  lookup: FieldLookup,
  finder: PositionFinder,
  options: InputOptions,
  earlier?: Recipe,
): FoundPosition {
  const followed = following(earlier, lookup);
  // A number names a place, and in another file that place may hold anything.
  const byNumber = PARTS.some((part) => typeof earlier?.[part] === 'number');
  const doubted = followed && byNumber && 'lat' in followed && (finder.hasNamedPair() || !finder.fits(followed));
  if (followed && !doubted) return { position: followed };
  const ofPreset = following(table.preset?.position, lookup);
  const outranked = ofPreset && 'zip' in ofPreset && options.preset === undefined && finder.hasNamedPair();
  return ofPreset && !outranked ? { position: ofPreset } : finder.find();
}

function onePoint(
  table: InputTable,
  requests: Requests,
  finder: PositionFinder,
  field: number,
  options: InputOptions,
  earlier?: Recipe,
) {
  const { name } = table.fields[field];
  const isBarePair = finder
    .cells(field)
    .some((cell) => `${parsePoint(cell, 'latlon')}` !== `${parsePoint(cell, 'lonlat')}`);
  const remembered = earlier?.point === name ? earlier.pointOrder : undefined;
  const isLikeGeoJson = /(^|\.)coordinates$/i.test(name) && finder.cells(field)[0]?.trimStart().startsWith('[');
  const order = options.pointOrder ?? remembered ?? (saysLongitudeFirst(name) || isLikeGeoJson ? 'lonlat' : 'latlon');
  const lonFirst = isBarePair && field !== table.reader.geometry && order === 'lonlat';
  const halves = (['point-latitude', 'point-longitude'] as const).map((as) => requests.value(field, as).tree);
  // Readers follow --point-order by themselves.
  if (lonFirst && !options.pointOrder) halves.reverse();
  const values: [Value, Value] = [
    { name: `latitude in ${name}`, tree: halves[0] },
    { name: `longitude in ${name}`, tree: halves[1] },
  ];
  return { values, isBarePair: isBarePair && field !== table.reader.geometry, lonFirst };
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
  const finder = new PositionFinder(table, lookup);
  const { position, notice }: FoundPosition = givesPosition(options)
    ? { position: fromFlags(options, lookup, finder) }
    : unflagged(table, lookup, finder, options, earlier);
  const refs = Object.entries(position).map(([part, field]) => [part, lookup.refOf(field)]);
  const recipe: Recipe = { kind: 'position', ...Object.fromEntries(refs) };
  const flags = positionFlags(position, lookup);

  if ('zip' in position) {
    const plan = { zip: requests.request(position.zip, 'text'), name: table.fields[position.zip].name };
    return { plan, recipe, flags, notice };
  }
  if ('lat' in position) {
    const { lat, lon } = position;
    const both = [lat, lon].sort((a, b) => a - b).map((field) => lookup.refOf(field));
    const remedies = {
      swapped: positionFlags({ lat: lon, lon: lat }, lookup),
      notDegrees: `--columns ${argument(both.join(','))}`,
    };
    const degrees = degreesOf(table, requests, lat, lon);
    const notices = [notice, degrees.notice].filter(Boolean);
    return { plan: { values: degrees.values }, recipe, flags, notice: notices.join(' '), remedies };
  }
  const { values, isBarePair, lonFirst } = onePoint(table, requests, finder, position.point, options, earlier);
  if (!isBarePair) return { plan: { values }, recipe, flags, notice };
  const swapped = `--point-order ${lonFirst ? 'latlon' : 'lonlat'}`;
  return {
    plan: { values },
    recipe: { ...recipe, pointOrder: lonFirst ? 'lonlat' : 'latlon' },
    flags: `${flags} --point-order ${lonFirst ? 'lonlat' : 'latlon'}`,
    notice:
      notice &&
      `${notice} It is read with ${lonFirst ? 'longitude' : 'latitude'} first; if that is wrong, give ${swapped}.`,
    remedies: { swapped },
  };
}

// Whether positions lie among the world's towns under one reading, and not under another.
import { largestTowns, nearestTown, type Town } from '../../places/gazetteer.js';
import { arcKm } from '../../places/sphere.js';

export type LatLon = [lat: number, lon: number];

/**
 * `strong`: the positions lie inside towns. `weak`: they lie nearer to towns than chance would put them. `faint`: they
 * lie in settled country, as does the mirror image of any ship off Somalia.
 */
export type Strength = 'strong' | 'weak' | 'faint' | 'none';

const MOST_PLACES = 24;
/** Positions closer than this count as one place, so that one buoy's readings are one witness. */
const PLACE_DEGREES = 0.02;
const SPOT_KM = 1;
const NEAR_KM = 20;
const REMOTE_KM = 100;
const PEOPLE_PER_KM2 = 2000;
const VILLAGE_KM = 1.5;
/** So little of the land is this crowded that one hit is evidence. */
const CITY_PEOPLE = 200_000;
const TOWNS_CONSULTED = 2000;
/** Steps, in degrees, to spots that lie in the same country as a place but have nothing to do with it. */
const CONTROLS = [-0.13, 0, 0.13].flatMap((north) => [-0.17, 0, 0.17].map((east) => [north, east])).toSpliced(4, 1);
/** In standard deviations. Chance gets this far about once in a thousand files. */
const BEYOND_CHANCE = 3;
/** Places closer than this share their towns, and so are no separate witnesses in that test. */
const APART_DEGREES = 0.1;
const MOST_WITNESSES = 100;

export const isOnGlobe = ([lat, lon]: LatLon): boolean => Math.abs(lat) <= 90 && lon >= -180 && lon <= 360;

export const mirrored = (points: readonly LatLon[]): LatLon[] => points.map(([lat, lon]) => [lon, lat]);

function placesOf(points: readonly LatLon[], apart = PLACE_DEGREES, limit = MOST_PLACES): LatLon[] {
  const known = points.filter((point) => isOnGlobe(point) && point[0] !== point[1]);
  const keyOf = ([lat, lon]: LatLon): number => Math.round(lat / apart) * 1e5 + Math.round(lon / apart);
  const places = [...new Map(known.map((point) => [keyOf(point), point])).values()];
  return places.filter((_, index) => index % Math.ceil(places.length / limit) === 0);
}

/** As for a moored buoy. About one such spot in fifty off Somalia has a city for its mirror image. */
export const isOneSpot = (points: readonly LatLon[]): boolean =>
  points.filter(isOnGlobe).every((point, _, [first]) => arcKm(point, first) <= SPOT_KM);

const kmTo = ({ lat, lon }: Town, place: LatLon): number => arcKm([lat, lon], place);
const kmToTown = (place: LatLon): number => kmTo(nearestTown(...place), place);
const radiusKm = ({ population }: Town): number =>
  Math.max(VILLAGE_KM, Math.sqrt(population / PEOPLE_PER_KM2 / Math.PI));

/** Stops as soon as it knows, which for an ordinary file is after a few places. */
function fewAre(places: LatLon[], share: number, test: (place: LatLon) => boolean): boolean {
  let count = 0;
  return places.every((place) => !test(place) || ++count <= share * places.length);
}

/** For each place that lies within a town, the largest such town. */
function townsHolding(places: LatLon[]): Town[] {
  const [lats, lons] = [0, 1].map((axis) => places.map((place) => place[axis]));
  const box = [Math.min(...lons) - 1, Math.min(...lats) - 1, Math.max(...lons) + 1, Math.max(...lats) + 1];
  const large = largestTowns(box, TOWNS_CONSULTED);
  return places.flatMap((place) => {
    const holds = (town: Town): boolean => Math.abs(town.lat - place[0]) < 1 && kmTo(town, place) <= radiusKm(town);
    return large.find(holds) ?? [nearestTown(...place)].filter(holds);
  });
}

/** Whether most of the positions lie near some town. */
export function liesAmongTowns(points: readonly LatLon[]): boolean {
  const places = placesOf(points);
  return places.length > 0 && fewAre(places, 0.3, (place) => kmToTown(place) > NEAR_KM);
}

/** Whether enough of the positions lie in towns or villages that no other reading is worth trying. */
export const isSettledCountry = (points: readonly LatLon[]): boolean =>
  !fewAre(placesOf(points), 0.2, (place) => kmToTown(place) <= 3 * VILLAGE_KM);

/** A rank test: by chance, a place is nearer to a town than half of the spots round it. */
function areNearerThanChance(points: readonly LatLon[]): boolean {
  const places = placesOf(points, APART_DEGREES, MOST_WITNESSES);
  const wins = places.map(([lat, lon]) => {
    const km = kmToTown([lat, lon]);
    return CONTROLS.filter(([north, east]) => km < kmToTown([lat + north, lon + east])).length;
  });
  const excess = wins.reduce((sum, count) => sum + count - CONTROLS.length / 2, 0);
  const variance = ((CONTROLS.length + 1) ** 2 - 1) / 12;
  return excess > BEYOND_CHANCE * Math.sqrt(variance * places.length);
}

/** How strongly the towns speak for `other` and against `asRead`, two readings of the same rows. */
export function compareWithTowns(asRead: readonly LatLon[], other: readonly LatLon[]): Strength {
  if (other.filter(isOnGlobe).length < asRead.filter(isOnGlobe).length) return 'none';
  if (isSettledCountry(asRead) || !liesAmongTowns(other)) return 'none';
  const [here, there] = [placesOf(asRead), placesOf(other)];
  const towns = townsHolding(there);
  const names = new Set(towns.map(({ name }) => name));
  const isUnlikelyChance = names.size >= 5 || towns.some(({ population }) => population >= CITY_PEOPLE);
  const isInTowns = towns.length >= 0.7 * there.length && isUnlikelyChance;
  if (isInTowns && (here.length === 0 || townsHolding(here).length <= 0.2 * here.length)) return 'strong';
  if (areNearerThanChance(other) && !areNearerThanChance(asRead)) return 'weak';
  if (!fewAre(here, 0.2, (place) => kmToTown(place) < REMOTE_KM)) return 'none';
  return towns.length === there.length && names.size > 2 ? 'weak' : 'faint';
}

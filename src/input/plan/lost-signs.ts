// Named coordinates that are in range and yet wrong, because the header leaves out a hemisphere or a unit.
import { quote } from '../../text/wording.js';
import type { Candidates, Pair } from './candidates.js';
import { evidenceFor } from './evidence.js';
import { isSettledCountry, type LatLon } from './geography.js';
import { suggestsZip } from './position-names.js';

const DEGREES = 180 / Math.PI;

/** Each with the factors that give degrees, and the marks with which `degrees.ts` would apply them. */
const OMISSIONS = [
  { what: 'the longitudes may lack their minus sign', factors: [1, -1], marks: ['', '(W)'] },
  { what: 'the latitudes may lack their minus sign', factors: [-1, 1], marks: ['(S)', ''] },
  { what: 'the coordinates may lack their minus signs', factors: [-1, -1], marks: ['(S)', '(W)'] },
  { what: 'the coordinates may be radians', factors: [DEGREES, DEGREES], marks: ['(rad)', '(rad)'] },
];
/** With several readings to try, one or two places could hit a city by chance. */
const LEAST_PLACES = 3;

export function omissionWarning(candidates: Candidates, pair: Pair): string | undefined {
  const { name, fields, named } = candidates.table;
  const points = candidates.points(pair);
  if (!named || new Set(points.map(([lat]) => lat)).size < LEAST_PLACES) return undefined;
  if (!fields.some(({ name }) => suggestsZip(name)) && isSettledCountry(points)) return undefined;
  for (const { what, factors, marks } of OMISSIONS) {
    const other = points.map(([lat, lon]): LatLon => [lat * factors[0], lon * factors[1]]);
    const isPossible = (point: LatLon): boolean =>
      point.every((value, axis) => !(factors[axis] < 0 && value > 0) && !(Math.abs(value) > 360));
    const evidence = other.every(isPossible) ? evidenceFor(candidates, other, points) : undefined;
    if (evidence?.strength !== 'strong' || evidence.source === 'range') continue;
    const renames = [pair.lat, pair.lon].flatMap((field, axis) =>
      marks[axis] ? `${quote(fields[field].name)} to ${quote(`${fields[field].name} ${marks[axis]}`)}` : [],
    );
    return `${name}: ${what}. Read that way, ${evidence.reason}. If so, rename ${renames.join(' and ')}.`;
  }
  return undefined;
}

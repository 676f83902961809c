// What the first rows say for or against one reading of a position.
import { arcKm } from '../../places/sphere.js';
import { printable } from '../../text/wording.js';
import { parseZip } from '../rows/zip-positions.js';
import { loadZipTable } from '../zip-table.js';
import type { Candidates } from './candidates.js';
import { compareWithTowns, isOnGlobe, type LatLon, mirrored, type Strength } from './geography.js';
import { suggestsZip, wordsOf } from './position-names.js';
import { most } from './preview.js';

export interface Evidence {
  strength: Exclude<Strength, 'none'>;
  source: 'range' | 'zip' | 'towns' | 'columns';
  /** The rows could well lie where they are read: they follow a track, or lie in the Arctic. */
  isDoubtful?: boolean;
  /** Completes "Read that way,". */
  reason: string;
}

const ZIP_KM = 150;
const SAME_DEGREES = 0.02;
/** Words in the names of columns that are kept at sea or on ice. `ship` alone, since shops have a `Ship Date`. */
const REMOTE_COLUMN =
  /\b(mmsi|imo|vessel|boat|buoy|mooring|cruise|drifter|argo|sst|salinity|psal|sog|wvht|wspd|wave height|sea|ocean|firn|glacier|(snow|ice) (depth|thickness))\b|^(ship|float|platform)( (name|id|type|number))?$/;
const REMOTE_CELL = /\b(buoy|vessel|ship|drifter|argo|mooring|[rm]\/v)(?![a-z])/i;
const SAMPLED_ROWS = 5;
const ARCTIC_CIRCLE = 66.5;

const isKnown = ([lat, lon]: LatLon): boolean => !Number.isNaN(lat + lon);

/** Whether two readings give the same positions, in the rows where both give one. Undefined if there are none. */
export function agree(a: readonly LatLon[], b: readonly LatLon[], within = SAME_DEGREES): boolean | undefined {
  const rows = [...a.keys()].filter((row) => b[row] && isKnown(a[row]) && isKnown(b[row]));
  const isSame = (row: number): boolean => a[row].every((value, axis) => Math.abs(value - b[row][axis]) % 360 < within);
  return rows.length === 0 ? undefined : rows.filter(isSame).length >= 0.9 * rows.length;
}

function zipEvidence(candidates: Candidates, other: readonly LatLon[]): Evidence | undefined {
  // The table is loaded only for positions that could be American.
  if (!most(other.filter(isKnown), ([lat, lon]) => lat > 15 && lon < -60)) return undefined;
  const { fields, reader } = candidates.table;
  const isCode = (name: string): boolean => suggestsZip(name) || /post(al)? ?code/.test(wordsOf(name).join(' '));
  const field = candidates
    .fieldsWhere((index) => isCode(fields[index].name))
    .find((index) => {
      const zips = loadZipTable();
      const gaps = other.flatMap((point, row) => {
        const at = zips.indexOf(parseZip(reader.preview[row][index] ?? ''));
        return at < 0 || !isKnown(point) ? [] : arcKm(point, [zips.lat(at), zips.lon(at)]);
      });
      return most(gaps, (km) => km < ZIP_KM);
    });
  if (field === undefined) return undefined;
  return {
    strength: 'strong',
    source: 'zip',
    reason: `the rows lie at their ZIP codes in ${printable(fields[field].name)}`,
  };
}

/** A ship's or a drifter's rows follow one another along a line. */
function isTrack(points: readonly LatLon[]): boolean {
  const steps = points.slice(1).map((point, at) => arcKm(points[at], point));
  const extent = Math.max(...points.map((point) => arcKm(points[0], point)));
  return (
    points.length >= SAMPLED_ROWS && steps.reduce((sum, step) => sum + step, 0) < (1.5 + points.length / 40) * extent
  );
}

/** Whether the table says that its positions are far from towns for a reason. */
function isRemoteByNature({ table: { fields, reader } }: Candidates): boolean {
  const rows = reader.preview.slice(0, SAMPLED_ROWS);
  return (
    fields.some(({ name }) => REMOTE_COLUMN.test(wordsOf(name).join(' '))) ||
    most(rows, (cells) => cells.some((cell) => REMOTE_CELL.test(cell?.slice(0, 40) ?? '')))
  );
}

/** What speaks for reading the rows as `other` rather than as `asRead`. */
export function evidenceFor(
  candidates: Candidates,
  other: readonly LatLon[],
  asRead: readonly LatLon[],
): Evidence | undefined {
  const [here, there] = [asRead.filter(isKnown), other.filter(isKnown)];
  if (!most(there, isOnGlobe)) return undefined;
  const isPossible = ([lat, lon]: LatLon): boolean => isOnGlobe([lat, lon]) || !isOnGlobe([lon, lat]);
  if (!most(here, isPossible))
    return { strength: 'strong', source: 'range', reason: 'the latitudes lie within 90 degrees' };
  const byZip = zipEvidence(candidates, other);
  if (byZip) return byZip;
  const strength = compareWithTowns(here, there);
  if (strength === 'none' || isRemoteByNature(candidates)) return undefined;
  const isDoubtful = strength !== 'strong' && (most(here, ([lat]) => lat > ARCTIC_CIRCLE) || isTrack(here));
  return { strength, isDoubtful, source: 'towns', reason: 'the first rows lie among towns, and otherwise they do not' };
}

/** Whether columns that are named latitude and longitude give the same positions as this reading of another. */
export function evidenceOfColumns(candidates: Candidates, points: readonly LatLon[]): Evidence | undefined {
  const same = candidates.pairs.find((pair) => !pair.doubtful && agree(points, candidates.points(pair)));
  if (!same || agree(points, mirrored(points))) return undefined;
  const names = [same.lat, same.lon].map((field) => printable(candidates.table.fields[field].name));
  return { strength: 'strong', source: 'columns', reason: `it agrees with ${names.join(' and ')}` };
}

/** Evidence that is worth a warning against what a file declares. */
export const isTelling = (evidence?: Evidence): evidence is Evidence =>
  evidence !== undefined && evidence.strength !== 'faint' && !evidence.isDoubtful;

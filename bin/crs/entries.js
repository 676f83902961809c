// From what pyproj says of a system and its datum to the entries of the catalog.

/**
 * @typedef {import('../../src/read/crs/system.js').Area} Area
 * @typedef {{ pipeline: string, accuracy: number, area: Area, offshore: boolean }} Operation
 * @typedef {{ name: string, ellipsoid: [number, number], meridian: number, operations: Operation[] }} ReferenceDatum
 * @typedef {object} Reference A line that reference.py wrote.
 * @property {string} code
 * @property {string} name
 * @property {boolean} deprecated
 * @property {string | null} [horizontal] Of a compound system, which has none of the rest.
 * @property {boolean} projected
 * @property {number} unit
 * @property {Area | null} area
 * @property {ReferenceDatum} datum
 * @property {string | null} proj
 * @property {Record<string, string | null>} dialects
 * @property {number[][]} samples
 */

const ARC_SECOND = Math.PI / 180 / 3600;
const PASSIVE_STEPS = /^(pipeline|unitconvert|push|pop|cart|longlat|noop|axisswap)$/;

/** @param {number} value */
const tidy = (value) => Number(value.toPrecision(13));

/** @param {string} text @returns {Record<string, string>} */
const wordsOf = (text) =>
  Object.fromEntries([...text.matchAll(/(\w+)(?:=(\S+))?/g)].map(([, key, value = '']) => [key, value]));

/** One step's seven parameters, with rotations as position vectors and about the Earth's centre. @param {Record<string, string>} step */
function helmertOf(step) {
  const [x, y, z, s, px, py, pz] = ['x', 'y', 'z', 's', 'px', 'py', 'pz'].map((key) => Number(step[key] ?? 0));
  const angles = ['rx', 'ry', 'rz'].map(
    (key) => Number(step[key] ?? 0) * (step.convention === 'coordinate_frame' ? -1 : 1),
  );
  const [rx, ry, rz] = angles.map((angle) => angle * ARC_SECOND);
  const turned = [px - rz * py + ry * pz, rz * px + py - rx * pz, -ry * px + rx * py + pz];
  const moved = [x, y, z].map((shift, axis) => shift + ([px, py, pz][axis] - (1 + s / 1e6) * turned[axis]));
  return [...moved, ...angles, s].map((value) => ('inv' in step ? -value : value));
}

/** Small rotations in a row add up. Nothing comes of a pipeline with any other kind of step. @param {Operation} operation */
function shiftsOf({ pipeline, area }) {
  const steps = pipeline.split(' step ').map(wordsOf);
  const moves = steps.filter(({ proj }) => !PASSIVE_STEPS.test(proj));
  if (moves.some(({ proj }) => proj !== 'helmert' && proj !== 'molobadekas')) return [];
  if (!steps.some(({ proj }) => proj === 'cart')) return [{ area }];
  const sum = moves
    .map(helmertOf)
    .reduce((a, b) => a.map((value, at) => value + b[at]), [0, 0, 0, 0, 0, 0, 0])
    .map(tidy);
  return [{ area, helmert: sum.slice(3).some(Boolean) ? sum : sum.slice(0, 3) }];
}

/** @param {Area} area */
const sizeOf = ([west, south, east, north]) =>
  (east - west + (east < west ? 360 : 0)) * (Math.sin((north * Math.PI) / 180) - Math.sin((south * Math.PI) / 180));

/** Shifts are ranked as PROJ ranks them: by accuracy, then by the smaller area. @param {ReferenceDatum} datum */
export function datumEntry({ name, ellipsoid, meridian, operations }) {
  /** @param {Operation} operation */
  const accuracyOf = ({ accuracy, offshore }) => (accuracy < 0 ? 1e6 : accuracy) + (offshore ? 1e3 : 0);
  const ranked = operations.toSorted((a, b) => accuracyOf(a) - accuracyOf(b) || sizeOf(a.area) - sizeOf(b.area));
  return { name, ellipsoid, meridian: tidy(meridian), shifts: ranked.flatMap(shiftsOf) };
}

/**
 * PROJ's own parameters for a projection that the translation of WKT does not know.
 * @param {Reference} reference @param {(ellipsoid: [number, number]) => string} ellipsoidParameters
 */
export function projectionFromProj({ proj, datum, unit }, ellipsoidParameters) {
  if (!proj || /\+axis=|\+czech/.test(proj)) return undefined;
  const own = proj
    .split(' ')
    .filter(
      (word) => !/^\+(ellps|datum|a|b|rf?|f|R|pm|v?units|v?to_meter|towgs84|nadgrids|no_defs|wktext|type)\b/.test(word),
    );
  const radius = Number(wordsOf(proj).R);
  return { projection: [...own, ellipsoidParameters(radius ? [radius, 0] : datum.ellipsoid)].join(' '), unit };
}

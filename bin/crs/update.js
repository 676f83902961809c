// `node bin/crs/update.js` makes the files in src/read/crs/data from pyproj. With `--check` it only checks the systems there.
//
// Each system is converted at nine points of its area by geocluster's own code: by its code, and from its definition in
// each dialect that files use. One that lands over 5 m from pyproj, or cannot be tried, is written as refused.
// Asking pyproj takes some minutes, so its answers are kept; `--reference FILE` names a copy of them.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { build } from 'esbuild';
import { ROOT, run } from '../setup/programs.js';
import { ensurePython } from '../setup/python.js';
import { digestOf } from '../setup/stamps.js';
import { datumEntry, projectionFromProj } from './entries.js';

/** @typedef {import('./entries.js').Reference} Reference @typedef {import('../../src/read/crs/system.js').System} System */

const MOST_METRES = 5;
const TARGET = join(ROOT, 'src', 'read', 'crs', 'data', 'coordinate-systems.tsv.br');
const { values: flags } = parseArgs({ options: { check: { type: 'boolean' }, reference: { type: 'string' } } });

const bundle = join(ROOT, '.cache', 'crs', 'crs.js');
await build({
  entryPoints: [join(ROOT, 'bin', 'crs', 'product.ts')],
  outfile: bundle,
  bundle: true,
  platform: 'node',
  format: 'esm',
});
/** @type {typeof import('./product.js')} */
const crs = await import(pathToFileURL(bundle).href);

function referenceFile() {
  const inputs = ['reference.py', 'requirements.txt'].map((name) => join(ROOT, 'bin', 'crs', name));
  const path = join(dirname(bundle), `${digestOf(inputs.map((input) => readFileSync(input)))}.jsonl`);
  if (existsSync(path)) return path;
  run(ensurePython(inputs[1]), [inputs[0], `${path}.part`]);
  renameSync(`${path}.part`, path);
  return path;
}

const [{ version }, ...lines] = readFileSync(flags.reference ?? referenceFile(), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
/** @type {Reference[]} */
const references = lines;
const simple = references.filter((reference) => !('horizontal' in reference));

/** @param {number[]} a @param {number[]} b Longitude and latitude. */
function metresBetween([lonA, latA], [lonB, latB]) {
  const across = (((lonA - lonB + 540) % 360) - 180) * Math.cos((latA * Math.PI) / 180);
  return 111_320 * Math.hypot(across, latA - latB);
}

/**
 * The farthest that a system lands from pyproj. Where pyproj has no shift for a point, such as out at sea, it leaves the
 * datum as it is. Such a point checks only the projection.
 * @param {System} system @param {Reference} reference
 */
function errorOf(system, { samples, datum }) {
  const unshifted = { ...system, datum: { ...system.datum, shifts: [] } };
  const errors = samples.map(([x, y, lon, lat, ownLon, ownLat]) => {
    const isCovered = datum.operations.some(({ area }) => crs.degreesOutside(area, ownLon, ownLat) === 0);
    const isBallpark = !isCovered && metresBetween([lon, lat], [ownLon, ownLat]) < 0.1;
    const position = crs.positionIn(isBallpark ? unshifted : system, x, y);
    return position ? metresBetween([position[1], position[0]], [lon, lat]) : Number.POSITIVE_INFINITY;
  });
  return errors.length > 0 ? Math.max(...errors) : Number.POSITIVE_INFINITY;
}

/** @param {Reference} reference @param {import('../../src/read/crs/system.js').Datum} datum */
function candidatesOf(reference, datum) {
  if (!reference.projected) return [{ unit: Number(((reference.unit * 180) / Math.PI).toPrecision(12)) }];
  const description = crs.describeProjJson(JSON.parse(reference.dialects.PROJJSON ?? '{}'));
  const found = [
    crs.projectionOf(description, datum.ellipsoid),
    projectionFromProj(reference, crs.ellipsoidParameters),
  ];
  return found.filter((candidate) => candidate !== undefined);
}

/** @param {Reference} reference @param {string} key Of its datum. @returns {import('../../src/read/crs/catalog.js').SystemEntry} */
function entryOf(reference, key) {
  const { name, area, samples, projected } = reference;
  const datum = datumEntry(reference.datum);
  if (!area || samples.length === 0) return { name, refused: 'unchecked' };
  const near = datum.shifts.filter((shift) => crs.overlap(shift.area, area));
  const isUnshifted = near.length === 0 && !crs.isModern(datum.ellipsoid) && datum.ellipsoid[1] !== 0;
  if (isUnshifted && projected) return { name, refused: 'datum' };
  /** @type {'kind' | 'error'} */
  let refused = 'kind';
  for (const candidate of candidatesOf(reference, datum)) {
    // PROJ keeps to one shift where that covers the whole area, and tests the others by boxes in the grid's own metres.
    for (const shifts of [near, ...near.map((_, left) => near.toSpliced(left, 1)), ...near.map((shift) => [shift])]) {
      try {
        const system = crs.withoutSmallShifts({ name, ...candidate, area, datum: { ...datum, shifts } });
        refused = errorOf(system, reference) < 1e4 ? 'error' : refused;
        if (errorOf(system, reference) > MOST_METRES) continue;
        const indexes = system.datum.shifts.map((shift) => datum.shifts.indexOf(shift));
        return { ...system, datum: key, shifts: indexes, caveat: isUnshifted ? crs.UNSHIFTED : undefined };
      } catch {
        // proj4 has no such projection.
      }
    }
  }
  return { name, refused };
}

function makeCatalog() {
  /** @type {Map<string, unknown>} */
  const entries = new Map();
  /** @param {string} key @param {unknown} entry */
  const add = (key, entry) => entries.has(key) || entries.set(key, entry);
  /** @type {Map<string, string>} */
  const datums = new Map();
  // Where several share a name, a current system in two dimensions comes first.
  const rank = (/** @type {Reference} */ { deprecated, dialects }) =>
    2 * Number(deprecated) + Number(!dialects['WKT 1']);
  for (const reference of simple.toSorted((a, b) => rank(a) - rank(b))) {
    const datum = datumEntry(reference.datum);
    const key = datums.get(JSON.stringify(datum)) ?? `datum #${datums.size}`;
    datums.set(JSON.stringify(datum), key);
    add(key, datum);
    add(reference.code, entryOf(reference, key));
    const described = ['Esri WKT', 'WKT 1'].flatMap(
      (dialect) => crs.describeWkt(reference.dialects[dialect] ?? '') ?? [],
    );
    for (const name of [datum.name, ...described.map((one) => one.datum)]) add(crs.datumKey(name), key);
    for (const { name } of [reference, ...described]) add(crs.nameKey(name), reference.code);
  }
  for (const { code, horizontal } of references) if (horizontal) add(code, horizontal);
  return linesOf(entries);
}

/** @param {Map<string, unknown>} entries */
function linesOf(entries) {
  const credit = `# Adapted from the EPSG Geodetic Parameter Dataset ${version}, owned by IOGP, and from Esri's definitions. See NOTICE.md.`;
  return Buffer.from(`${credit}\n${[...entries].map(([key, entry]) => `${key}\t${JSON.stringify(entry)}\n`).join('')}`);
}

/** The PROJJSON that GeoParquet wants, less the words on where and what for a system is used. */
function makeDefinitions() {
  /** @type {Map<string, unknown>} */
  const entries = new Map();
  /** @type {Map<string, string>} */
  const keys = new Map();
  for (const { code, dialects } of simple) {
    const { $schema, scope, area, bbox, usages, remarks, ...definition } = JSON.parse(dialects.PROJJSON ?? '{}');
    for (const part of ['base_crs', 'conversion', 'coordinate_system'].filter((name) => name in definition)) {
      const key = keys.get(JSON.stringify(definition[part])) ?? `#${keys.size}`;
      keys.set(JSON.stringify(definition[part]), key);
      entries.set(key, definition[part]);
      definition[part] = key;
    }
    entries.set(code, definition);
  }
  return linesOf(entries);
}

/** Prints how each way of naming the systems fared, and returns those that gave a wrong position. @param {Buffer} text */
function check(text) {
  const catalog = new crs.Catalog(text);
  const wrong = [];
  for (const way of ['code', 'PROJ string', ...Object.keys(simple[0].dialects)]) {
    const tally = { accepted: 0, refused: 0, worst: 0 };
    for (const reference of simple) {
      const declared =
        way === 'code' ? reference.code : way === 'PROJ string' ? reference.proj : reference.dialects[way];
      // A PROJ string names few datums.
      if (!declared || (way === 'PROJ string' && !/\+datum=(WGS84|NAD83)/.test(declared))) continue;
      try {
        // Without its code, a definition is read by its parameters.
        const bare = declared.replace(/,(AUTHORITY|ID)\[[^\]]*\]\]$/, ']').replace(/,"id":\{[^{}]*\}\}$/, '}');
        const system = crs.findSystem(bare, () => catalog);
        // A deprecated system's definition may be its successor's too. It is read as that, which has its own check.
        const isSuccessor = reference.deprecated && system?.code !== undefined && system.code !== reference.code;
        const error = system && !isSuccessor && reference.samples.length > 0 ? errorOf(system, reference) : 0;
        if (error > MOST_METRES)
          wrong.push(`${reference.code} (${reference.name}) as ${way} is ${error.toFixed(0)} m off`);
        tally.accepted++;
        tally.worst = Math.max(tally.worst, error);
      } catch (error) {
        if (!(error instanceof crs.UnusableSystem)) throw error;
        tally.refused++;
      }
    }
    console.log(
      `${way}: ${tally.accepted} accepted, at most ${tally.worst.toFixed(2)} m off; ${tally.refused} refused`,
    );
  }
  return wrong;
}

/** @param {Buffer} text */
const compressed = (text) =>
  brotliCompressSync(text, { params: { [constants.BROTLI_PARAM_QUALITY]: 10, [constants.BROTLI_PARAM_LGWIN]: 23 } });

const text = flags.check ? brotliDecompressSync(readFileSync(TARGET)) : makeCatalog();
if (!flags.check) {
  mkdirSync(dirname(TARGET), { recursive: true });
  writeFileSync(TARGET, compressed(text));
  writeFileSync(join(dirname(TARGET), 'projjson.tsv.br'), compressed(makeDefinitions()));
}
const wrong = check(text);
for (const line of wrong) console.error(line);
process.exitCode = wrong.length > 0 ? 1 : 0;

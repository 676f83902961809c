// Well-known text of any geometry type.
import { Outline, type PathKind, type Xy } from './centroid.js';
import { addArc, MAX_GEOMETRY_DEPTH } from './wkb.js';

/** The type of the members that a type leaves unnamed. */
const MEMBERS = new Map([
  ['POLYGON', 'LINESTRING'],
  ['TRIANGLE', 'LINESTRING'],
  ['CURVEPOLYGON', 'LINESTRING'],
  ['COMPOUNDCURVE', 'LINESTRING'],
  ['MULTILINESTRING', 'LINESTRING'],
  ['MULTICURVE', 'LINESTRING'],
  ['MULTIPOINT', 'POINT'],
  ['MULTIPOLYGON', 'POLYGON'],
  ['MULTISURFACE', 'POLYGON'],
  ['POLYHEDRALSURFACE', 'POLYGON'],
  ['TIN', 'POLYGON'],
  ['GEOMETRYCOLLECTION', ''],
]);
const CURVES = ['LINESTRING', 'LINEARRING', 'CIRCULARSTRING', 'COMPOUNDCURVE'];
const TYPES = ['POINT', ...CURVES, ...MEMBERS.keys()].join('|');
const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`;
const TYPE = new RegExp(String.raw`\s*(${TYPES})(?:\s*(?:ZM?|M))?(?![a-z])`, 'iy');
const VERTEX = new RegExp(String.raw`\s*(${NUMBER})\s+(${NUMBER})(?:\s+(?:${NUMBER}|nan)){0,2}`, 'iy');
const [EMPTY, OPEN, COMMA, CLOSE, END] = [/\s*EMPTY/iy, /\s*\(/y, /\s*,/y, /\s*\)/y, /\s*$/y];

/** How a geometry starts, with PostGIS's SRID or without. */
export const WKT_START = new RegExp(
  String.raw`^\s*(?:SRID=(\d+);\s*)?(?=(?:${TYPES})\s*(?:(?:ZM?|M)\s*)?(?:\(|EMPTY))`,
  'i',
);

class WktReader {
  readonly outline = new Outline();

  constructor(
    private readonly text: string,
    private at: number,
  ) {}

  take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.text);
    if (match) this.at = token.lastIndex;
    return match;
  }

  private vertices(asArcs: boolean): boolean {
    const arc: Xy[] = [];
    do {
      const match = this.take(VERTEX);
      if (!match) return false;
      const xy: Xy = [Number(match[1]), Number(match[2])];
      if (!asArcs || arc.length === 0) this.outline.add(xy[0], xy[1]);
      if (!asArcs || arc.push(xy) < 3) continue;
      addArc(this.outline, arc[0], arc[1], xy);
      arc.splice(0, 2);
    } while (this.take(COMMA));
    return true;
  }

  private members(type: string, depth: number): boolean {
    const hasRings = /^(CURVE)?POLYGON|^TRIANGLE/.test(type);
    let isFirst = true;
    do {
      const kind = hasRings ? (isFirst ? 'shell' : 'hole') : type === 'COMPOUNDCURVE' ? undefined : 'line';
      // The points of a MULTIPOINT may have no brackets of their own.
      const bare = type === 'MULTIPOINT' && this.take(VERTEX);
      if (bare) this.outline.add(Number(bare[1]), Number(bare[2]));
      if (bare) this.outline.endPath('point');
      else if (!this.geometry(MEMBERS.get(type), kind, depth + 1)) return false;
      isFirst = false;
    } while (this.take(COMMA));
    return true;
  }

  /** A curve ends as a path of `kind`; with none, it is a piece of a longer curve. */
  geometry(unnamed: string | undefined, kind: PathKind | undefined, depth: number): boolean {
    const type = this.take(TYPE)?.[1].toUpperCase() ?? unnamed;
    if (!type || depth > MAX_GEOMETRY_DEPTH) return false;
    if (this.take(EMPTY)) return true;
    if (!this.take(OPEN)) return false;
    if (!(MEMBERS.has(type) ? this.members(type, depth) : this.vertices(type === 'CIRCULARSTRING'))) return false;
    if (type === 'POINT') this.outline.endPath('point');
    else if (kind && CURVES.includes(type)) this.outline.endPath(kind);
    return this.take(CLOSE) !== null;
  }
}

/** The centroid of the geometry that starts at `start`. Undefined when that is not valid WKT. */
export function wktCentroid(text: string, start = 0): Xy | undefined {
  const reader = new WktReader(text, start);
  return reader.geometry(undefined, 'line', 0) && reader.take(END) ? reader.outline.centroid() : undefined;
}

// Geometries as GeoJSON has them, and Esri's JSON in the same form.
import type { GeoJsonGeometry } from '../../table/geometry.js';
import { Outline, type PathKind, type Xy } from './centroid.js';
import { groupRings } from './rings.js';
import { MAX_GEOMETRY_DEPTH } from './wkb.js';

export const NOT_GEOJSON = 'the coordinates of the geometry are not valid';

/** How deep in lists a type's positions lie. */
const DEPTHS = new Map([
  ['Point', 0],
  ['MultiPoint', 1],
  ['LineString', 1],
  ['MultiLineString', 2],
  ['Polygon', 2],
  ['MultiPolygon', 3],
]);

/** Some writers quote their coordinates. */
const numberOf = (value: unknown): number =>
  typeof value === 'number' ? value : typeof value === 'string' && value.trim() ? Number(value) : Number.NaN;

function addLists(outline: Outline, list: unknown, depth: number, kind: PathKind): boolean {
  if (!Array.isArray(list)) return false;
  if (depth === 0) {
    const [x, y] = [numberOf(list[0]), numberOf(list[1])];
    if (list.length > 0) outline.add(x, y);
    return list.length === 0 || Number.isFinite(x + y);
  }
  const inner = (index: number): PathKind => (depth === 2 && kind === 'shell' && index > 0 ? 'hole' : kind);
  const isSound = list.every((item, index) => addLists(outline, item, depth - 1, inner(index)));
  if (depth === 1) outline.endPath(kind);
  return isSound;
}

function addGeometry(outline: Outline, geometry: unknown, nesting: number): boolean {
  const { type, coordinates, geometries }: GeoJsonGeometry = Object(geometry);
  const depth = DEPTHS.get(type);
  if (depth === undefined) {
    const isCollection = type === 'GeometryCollection' && Array.isArray(geometries) && nesting < MAX_GEOMETRY_DEPTH;
    return isCollection && geometries.every((member) => addGeometry(outline, member, nesting + 1));
  }
  const kind = type.endsWith('Polygon') ? 'shell' : type.endsWith('Point') ? 'point' : 'line';
  return depth === 0 ? addLists(outline, [coordinates], 1, kind) : addLists(outline, coordinates, depth, kind);
}

/** NaN for an empty geometry, and undefined for what is no geometry. */
export function geoJsonCentroid(geometry: unknown): Xy | undefined {
  const outline = new Outline();
  return addGeometry(outline, geometry, 0) ? outline.centroid() : undefined;
}

export function fromEsriJson({ x, y, points, paths, rings }: Record<string, unknown>): GeoJsonGeometry | undefined {
  if (x !== undefined) return { type: 'Point', coordinates: [x, y] };
  if (Array.isArray(points)) return { type: 'MultiPoint', coordinates: points };
  if (Array.isArray(paths)) return { type: 'MultiLineString', coordinates: paths };
  if (!Array.isArray(rings) || !rings.every((ring) => Array.isArray(ring) && ring.every(Array.isArray)))
    return undefined;
  const flat = rings.map((ring: unknown[][]) => ring.flatMap((vertex) => [numberOf(vertex[0]), numberOf(vertex[1])]));
  return { type: 'MultiPolygon', coordinates: groupRings(flat).map((polygon) => polygon.map((ring) => rings[ring])) };
}

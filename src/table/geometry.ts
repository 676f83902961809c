// Geometry columns. A field says that it is one as GeoArrow does, by an extension name in its metadata.
import type { Field } from './column.js';

export const EXTENSION_NAME = 'ARROW:extension:name';
export const EXTENSION_METADATA = 'ARROW:extension:metadata';
/** Text cells that each hold a JSON value. */
export const JSON_EXTENSION = 'arrow.json';

export const extensionOf = (field: Pick<Field, 'metadata'>): string => field.metadata?.get(EXTENSION_NAME) ?? '';

export const isGeometry = (field: Pick<Field, 'metadata'>): boolean =>
  /^(geoarrow\.|ogc\.wkb$)/.test(extensionOf(field));

export function extension(name: string, metadata = ''): Map<string, string> {
  return new Map([
    [EXTENSION_NAME, name],
    [EXTENSION_METADATA, metadata],
  ]);
}

/** The field with another coordinate system declared. */
export function withCrs<Geometry extends Pick<Field, 'metadata'>>(field: Geometry, crs: unknown): Geometry {
  return { ...field, metadata: new Map([...(field.metadata ?? []), [EXTENSION_METADATA, JSON.stringify({ crs })]]) };
}

/** In the order of WKB's type numbers, from 1. */
export const GEOMETRY_TYPES = [
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
];

export const isWkb = (field: Pick<Field, 'metadata'>): boolean => isGeometry(field) && /wkb$/.test(extensionOf(field));

export interface GeoJsonGeometry {
  type: string;
  coordinates?: unknown[];
  geometries?: unknown[];
}

export function isGeoJsonGeometry(value: object): value is GeoJsonGeometry {
  const { type, coordinates, geometries } = value as GeoJsonGeometry;
  return Array.isArray(type === 'GeometryCollection' ? geometries : coordinates) && GEOMETRY_TYPES.includes(type);
}

function wktParts(parts: unknown[]): string {
  if (!Array.isArray(parts[0])) return parts.join(' ');
  const inner = (part: unknown): string => {
    const list = Array.isArray(part) ? part : [part];
    return Array.isArray(list[0]) ? `(${wktParts(list)})` : wktParts(list);
  };
  return parts.map(inner).join(', ');
}

export function wktOf({ type, coordinates = [], geometries = [] }: GeoJsonGeometry): string {
  const members = geometries.filter((member): member is GeoJsonGeometry => isGeoJsonGeometry(Object(member)));
  const body = type === 'GeometryCollection' ? members.map(wktOf).join(', ') : wktParts(coordinates);
  let position: unknown[] = coordinates;
  while (Array.isArray(position[0])) position = position[0];
  const dimensions = ['', '', '', ' Z', ' ZM'][position.length] ?? '';
  return `${type.toUpperCase()}${dimensions} ${body === '' ? 'EMPTY' : `(${body})`}`;
}

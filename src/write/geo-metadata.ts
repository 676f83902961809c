// GeoParquet's table metadata, which GeoPandas also wants of an Arrow file.
import { EXTENSION_METADATA, isWkb } from '../table/geometry.js';
import type { WrittenField } from './arrow-file.js';

type Container = 'arrow' | 'parquet';

/** Undefined means WGS 84, and null that the CRS is not known. */
export function declaredCrs(field: Pick<WrittenField, 'metadata'>): unknown {
  try {
    const { crs } = JSON.parse(field.metadata?.get(EXTENSION_METADATA) || '{}');
    return /^(OGC:CRS84|EPSG:4326)$/i.test(crs) ? undefined : crs;
  } catch {
    return null;
  }
}

/** GeoParquet takes a CRS only as PROJJSON. */
function crsOf(field: WrittenField, container: Container): unknown {
  const crs = declaredCrs(field);
  return container === 'parquet' && typeof crs === 'string' ? null : crs;
}

/** Empty for a table with no WKB column. `primary` names the geometry that stands for a row, in any letter case. */
export function geoMetadata(
  fields: readonly WrittenField[],
  primary: string | undefined,
  container: Container,
): Map<string, string> {
  const geometries = fields.filter((field) => isWkb(field) && (field.type === 'arrow' || field.type === 'binary'));
  if (geometries.length === 0) return new Map();
  const { name } = geometries.find(({ name }) => name.toLowerCase() === primary?.toLowerCase()) ?? geometries[0];
  const columns = geometries.map((field) => [
    field.name,
    { encoding: 'WKB', geometry_types: field.type === 'binary' ? ['Point'] : [], crs: crsOf(field, container) },
  ]);
  const geo = { version: '1.1.0', primary_column: name, columns: Object.fromEntries(columns) };
  return new Map([['geo', JSON.stringify(geo)]]);
}

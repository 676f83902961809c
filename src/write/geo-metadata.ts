// GeoParquet's table metadata, which GeoPandas also wants of an Arrow file.
import { EXTENSION_METADATA, isWkb } from '../table/geometry.js';
import type { WrittenField } from './arrow-file.js';

type Container = 'arrow' | 'parquet';

/** Undefined means WGS 84, and null that the CRS is not known. GeoParquet takes one only as PROJJSON. */
function crsOf(field: WrittenField, container: Container): unknown {
  try {
    const { crs } = JSON.parse(field.metadata?.get(EXTENSION_METADATA) || '{}');
    if (typeof crs !== 'string') return crs;
    if (/^(OGC:CRS84|EPSG:4326)$/i.test(crs)) return undefined;
    return container === 'arrow' ? crs : null;
  } catch {
    return null;
  }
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

// A GeoPackage: a SQLite file whose tables are layers.
import { DataError } from '../../errors.js';
import type { Source } from '../../files/source.js';
import { check } from '../../table/open/damage.js';
import { quote } from '../../text/wording.js';
import { ATTRIBUTE, geometryField } from '../features/arrays.js';
import { chooseLayer } from '../features/layers.js';
import { featureReader } from '../features/reader.js';
import { type GeoPackageLayer, typeOf } from './parts.js';
import { recordsOf, type SqlTable, tablesOf } from './schema.js';
import { SqliteFile, type SqlValue } from './sqlite.js';

/** The code where there is one, since a GeoPackage's own numbers mean nothing outside it. */
function systemOf(systems: Record<string, SqlValue>[], id: SqlValue): string | undefined {
  const system = systems.find(({ srs_id }) => srs_id === id);
  if (Number(id) <= 0 || /^undefined/i.test(String(system?.srs_name))) return undefined;
  check(system, 'the coordinate system of its layer is missing');
  const texts = [system.definition_12_063, system.definition].map(String);
  const text = texts.find((one) => /^\w+\s*\[/.test(one));
  const code = `${String(system.organization).toUpperCase()}:${system.organization_coordsys_id}`;
  return /^(EPSG|ESRI):/.test(code) ? code : (text ?? code);
}

async function refuseUnsaved(source: Source): Promise<void> {
  const ending = /\.[^.\\/]*$/.exec(source.name)?.[0] ?? '';
  for (const log of ['-wal', '-journal']) {
    const head = await (await source.sibling?.(ending + log))?.head(8);
    if (!head?.some(Boolean)) continue;
    throw new DataError(
      `${source.name} has changes that are still in its ${log} file. Close it in the program that has it open, such as ` +
        'QGIS, or open and close it there if that program has stopped.',
    );
  }
}

export const openGeoPackage = featureReader<GeoPackageLayer>(
  'GeoPackage',
  async (source, openFile, options, context) => {
    const { name } = source;
    await refuseUnsaved(source);
    const path = await source.localPath();
    const file = new SqliteFile(openFile(path));
    const tables = tablesOf(file);
    const records = (table: string): Record<string, SqlValue>[] => recordsOf(file, tables.get(table));
    if (!tables.has('gpkg_contents')) {
      throw new DataError(
        `${name} is a SQLite database but no GeoPackage. Export its table as a GeoPackage or as CSV.`,
      );
    }
    const geometries = records('gpkg_geometry_columns');
    const layers = records('gpkg_contents')
      .filter(({ data_type }) => /^(features|attributes|aspatial)$/i.test(String(data_type)))
      .flatMap(({ table_name }) => tables.get(String(table_name).toLowerCase()) ?? [])
      .map((table: SqlTable) => {
        const geometry = geometries.find(
          ({ table_name }) => String(table_name).toLowerCase() === table.name.toLowerCase(),
        );
        const isEmpty = table.root !== undefined && file.leafRuns(table.root, 1).next().done === true;
        return { ...table, geometry, isEmpty, hasGeometry: geometry !== undefined };
      });
    const { layer, guesses } = chooseLayer(name, layers, options.layer, context);
    const { root, geometry } = layer;
    if (root === undefined) {
      throw new DataError(
        `${name}: the layer ${quote(layer.name)} is a view, which is not read. Save it as a layer of its own.`,
      );
    }
    const shapes = layer.columns.find(
      (column) => column.name.toLowerCase() === String(geometry?.column_name).toLowerCase(),
    );
    check(!geometry || (shapes && shapes.place >= 0), 'the geometry column of its layer is missing');
    const attributes = layer.columns.filter((column) => column !== shapes);
    const fields = attributes.map((column) => ({ name: column.name, type: ATTRIBUTE[typeOf(column)] }));
    const table = { fields, layer: { name, path, root, attributes, shapes }, guesses };
    if (!geometry || !shapes) return table;
    const crs = systemOf(records('gpkg_spatial_ref_sys'), geometry.srs_id);
    return { ...table, fields: [...fields, geometryField(shapes.name, crs)] };
  },
);

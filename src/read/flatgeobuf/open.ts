// FlatGeobuf: a header, perhaps a spatial index, and then the features one after another.
import { check } from '../../table/open/damage.js';
import { dataView, FlatTable } from '../../table/open/flatbuffer.js';
import { ATTRIBUTE, geometryField, geometryName } from '../features/arrays.js';
import { namedLayer } from '../features/layers.js';
import { featureReader } from '../features/reader.js';
import { COLUMN_TYPES, SIZE_BYTES } from './features.js';
import type { FlatGeobufLayer } from './parts.js';

/** Members are numbered as in the format's header.fbs. */
const HEADER = { name: 0, geometryType: 2, columns: 7, features: 8, nodeSize: 9, crs: 10 };
const COLUMN = { name: 0, type: 1 };
const CRS = { authority: 0, code: 1, wkt: 4, codeText: 5 };

const MAGIC_BYTES = 8;
const NODE_BYTES = 40;
const DEFAULT_NODE_SIZE = 16;

/** A packed tree has a leaf for each feature, and a root even above a single leaf. */
function indexBytes(features: number, nodeSize: number): number {
  if (nodeSize === 0 || features === 0) return 0;
  check(nodeSize >= 2, 'its index has an impossible shape');
  let [level, nodes] = [features, features];
  do {
    level = Math.ceil(level / nodeSize);
    nodes += level;
  } while (level > 1);
  return nodes * NODE_BYTES;
}

function systemOf(crs: FlatTable | undefined): string | undefined {
  const code = crs?.int(CRS.code) || crs?.text(CRS.codeText);
  const id = code ? `${crs?.text(CRS.authority).toUpperCase() || 'EPSG'}:${code}` : undefined;
  return /^(EPSG|ESRI):/.test(id ?? '') ? id : crs?.text(CRS.wkt) || id;
}

export const openFlatGeobuf = featureReader<FlatGeobufLayer>('FlatGeobuf', async (source, openFile, options) => {
  const path = await source.localPath();
  const file = openFile(path);
  const first = MAGIC_BYTES + SIZE_BYTES;
  check(file.size >= first, 'its header is missing');
  const headerBytes = dataView(file.view(MAGIC_BYTES, SIZE_BYTES)).getUint32(0, true);
  check(first + headerBytes <= file.size, 'it ends in the middle of its header');
  const header = FlatTable.root(file.view(first, headerBytes));
  if (options.layer !== undefined) namedLayer(source.name, [{ name: header.text(HEADER.name) }], options.layer);
  const columns = header.tables(HEADER.columns);
  const columnTypes = columns.map((column) => column.byte(COLUMN.type));
  const types = columnTypes.map((type) => COLUMN_TYPES[type]);
  check(types.every(Boolean), 'a column has no known type');
  const names = columns.map((column) => column.text(COLUMN.name));
  const count = header.size(HEADER.features);
  const start = first + headerBytes + indexBytes(count, header.short(HEADER.nodeSize, DEFAULT_NODE_SIZE) & 0xffff);
  check(start <= file.size, 'it ends in the middle of its index');
  const layer = { path, start, count, columnTypes, geometryType: header.byte(HEADER.geometryType) };
  const attributes = names.map((name, column) => ({ name, type: ATTRIBUTE[types[column].type] }));
  return { fields: [...attributes, geometryField(geometryName(names), systemOf(header.table(HEADER.crs)))], layer };
});

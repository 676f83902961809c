// What the first bytes say a file is.
import { DataError } from '../../errors.js';

export type Packing = 'gzip' | 'zstd' | 'zip';
export type Format =
  'arrow' | 'parquet' | 'json' | 'xlsx' | 'delimited' | 'shapefile' | 'geopackage' | 'flatgeobuf' | 'kml' | 'gpx';

/** Enough for every signature, and for the lines that a preset looks at. */
export const HEAD_BYTES = 16_384;

type Signature = [offset: number, magic: string];

const KNOWN: [...Signature, Packing | Format][] = [
  [0, '\x1f\x8b', 'gzip'],
  [0, '\x28\xb5\x2f\xfd', 'zstd'],
  [1, '\x2a\x4d\x18', 'zstd'],
  [0, 'PK\x03\x04', 'zip'],
  [0, 'PK\x05\x06', 'zip'],
  [0, 'ARROW1', 'arrow'],
  [0, '\xff\xff\xff\xff', 'arrow'],
  [0, 'PAR1\x15', 'parquet'],
  [0, '\0\0\x27\x0a', 'shapefile'],
  [0, 'SQLite format 3\0', 'geopackage'],
  [0, 'fgb\x03', 'flatgeobuf'],
];

const pipeIn = (command: string): string => `Unpack it, or pipe it in: ${command} FILE | geocluster kmeans - ...`;
export const EXPORT_GIS = 'If it holds map features, open it in QGIS and save them as a GeoPackage.';

const REFUSED: [...Signature, what: string, remedy: string][] = [
  [4, '1AY&SY', 'a bzip2 archive', pipeIn('bzip2 -dc')],
  [0, '\xfd7zXZ\0', 'an xz archive', pipeIn('xz -dc')],
  [0, '\x04\x22\x4d\x18', 'an LZ4 archive', pipeIn('lz4 -dc')],
  [0, '7z\xbc\xaf\x27\x1c', 'a 7z archive', 'Unpack it first.'],
  [0, 'Rar!\x1a\x07', 'a RAR archive', 'Unpack it first.'],
  [257, 'ustar\0', 'a tar archive', 'Unpack it and give the folder.'],
  [257, 'ustar  \0', 'a tar archive', 'Unpack it and give the folder.'],
  [0, '\xd0\xcf\x11\xe0', 'an old or encrypted Office file', 'Save it as .xlsx or CSV, with no password.'],
  [0, '!table', 'a MapInfo table', EXPORT_GIS],
  [0, 'FEA1\0', 'a Feather version 1 file', 'Write it again as Feather version 2.'],
  [0, '\x93NUMPY', 'a NumPy array', 'Save it as CSV, Arrow or Parquet.'],
  [0, '\x89HDF', 'an HDF5 or NetCDF file', 'Save its table as CSV, Arrow or Parquet.'],
  [0, '%PDF-', 'a PDF document', 'Give a table of data.'],
  [0, '\x89PNG', 'a picture', 'Give a table of data.'],
  [0, '\xff\xd8\xff', 'a picture', 'Give a table of data.'],
  [0, 'version https://git-lfs', 'a Git LFS pointer', 'Fetch the data with: git lfs pull'],
];

/** The start of a file as text, good enough to recognise ASCII in any encoding. */
export function roughText(head: Uint8Array): string {
  const bytes = Buffer.from(head.buffer, head.byteOffset, head.length);
  return bytes
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^(ï»¿|ÿþ|þÿ)+/, '');
}

function has(head: Uint8Array, offset: number, magic: string): boolean {
  return [...magic].every((mark, index) => head[offset + index] === mark.charCodeAt(0));
}

/** Throws for a format that is known and not read, naming it. */
export function identify(name: string, head: Uint8Array): Packing | Format {
  if (/\.(shx|dbf|prj|cpg)$/i.test(name)) {
    throw new DataError(`${name} is no table by itself. Give the .shp file that it belongs to, or export it as CSV.`);
  }
  const database = /^.*\.gdb(?=[\\/]a[\da-f]{8}\.)/i.exec(name)?.[0];
  if (database) throw new DataError(`${database} is a file geodatabase, which geocluster does not read. ${EXPORT_GIS}`);
  const known = KNOWN.find(([offset, magic]) => has(head, offset, magic));
  if (known) return known[2];
  // Encrypted Parquet goes on with a small length, where a header such as PARENT_ID would go on with text.
  if ((has(head, 0, 'PARE') || has(head, 0, 'PAR1')) && has(head, 6, '\0\0')) return 'parquet';
  const refused = REFUSED.find(([offset, magic]) => has(head, offset, magic));
  if (refused) throw new DataError(`${name} is ${refused[2]}, which geocluster does not read. ${refused[3]}`);
  const text = roughText(head).replace(/^[\s\p{Cc}]+/u, '');
  if (/^<(!doctype html|html[\s>])/i.test(text)) {
    throw new DataError(`${name} is a web page, not data. Download the raw file itself.`);
  }
  const root = /^<(?:\w+:)?(\w+)[\s>]/.exec(
    text.replace(/<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>/gs, '').trimStart(),
  )?.[1];
  if (root === 'gpx') return 'gpx';
  // Google Earth also opens a document with no kml element round it.
  if (root === 'kml' || ((root === 'Document' || root === 'Folder') && text.includes('<Placemark'))) return 'kml';
  if (/^<\?xml\s/i.test(text)) {
    throw new DataError(`${name} is XML other than KML or GPX, which geocluster does not read. ${EXPORT_GIS}`);
  }
  // JSON behind a comment or a code fence is still JSON, and its reader names the line.
  const body = text.replace(/^((\/\/|```).*[\r\n]\s*)+/, '');
  // A header may start with a bracket too, as in `[lat],[lon]`.
  return /^(\{\s*["}]|\[\s*([[{\]"]|-?\d|$))/.test(body) ? 'json' : 'delimited';
}

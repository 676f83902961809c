// The Shapefiles of a folder or an archive are its layers, unless they are the numbered parts of one. So are the KML
// files that a KMZ file links together.
import { DataError, UsageError } from '../../errors.js';
import { baseName } from '../../files/store.js';
import { argument, listOf } from '../../text/wording.js';
import { type Format, HEAD_BYTES, roughText } from '../sources/signature.js';
import type { PlainSource } from '../sources/unpack.js';
import { namedLayer } from './layers.js';

const LAYERED: Format[] = ['shapefile', 'geopackage', 'flatgeobuf', 'kml', 'gpx'];

const layerOf = ({ source }: PlainSource): string => baseName(source.name).replace(/\.(shp|kml)(\.\w+)?$/i, '');

/** The KMZ file's name, for one of its members. */
const kmzOf = ({ source, format }: PlainSource): string | undefined =>
  format === 'kml' ? /^.*\.kmz(?=\/)/i.exec(source.name)?.[0] : undefined;

const onlyLinks = ({ head }: PlainSource): boolean =>
  head.length < HEAD_BYTES && !roughText(head).includes('Placemark');

/** The sources that `--layer` leaves. A file with layers inside it chooses among them when it is opened. */
export function withLayer(all: PlainSource[], input: string, wanted: string | undefined): PlainSource[] {
  const members = all.filter(kmzOf);
  const linked = members.filter((one) => members.some((other) => other !== one && kmzOf(other) === kmzOf(one)));
  const sources = linked.every(onlyLinks) ? all : all.filter((one) => !(linked.includes(one) && onlyLinks(one)));
  const layers = sources.filter((one) => one.format === 'shapefile' || linked.includes(one));
  if (wanted === undefined) {
    const found = layers.filter(({ source }) => source.within !== undefined).map(layerOf);
    if (new Set(found.map((name) => name.replace(/\d+/g, '0'))).size <= 1) return sources;
    throw new DataError(
      `${input} has several layers: ${listOf([...new Set(found)], 20)}. Choose one with --layer, as in ` +
        `--layer ${argument(found[0])}, or name the files to read together.`,
    );
  }
  if (!sources.some(({ format }) => LAYERED.includes(format))) {
    throw new UsageError(`${input} has no layers: --layer is for GeoPackage, KML, GPX and Shapefiles. Leave it out.`);
  }
  // A file that the user named is read, whatever else is.
  const kept = sources.filter(({ format, source }) => LAYERED.includes(format) || source.within === undefined);
  if (layers.length === 0) return kept;
  const names = [...new Set(layers.map(layerOf))].map((name) => ({ name }));
  const { name } = namedLayer(input, names, wanted.replace(/\.(shp|kml)$/i, ''));
  return kept.filter((one) => !layers.includes(one) || layerOf(one) === name);
}

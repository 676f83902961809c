// One source as a table: its reader, seen through the preset that fits it.
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import type { Origin } from '../files/source.js';
import type { InputOptions } from '../options.js';
import { portableCrs } from '../read/crs/declared.js';
import { addedColumns, withPartition } from '../read/partition.js';
import type { OpenReader, ReaderOptions, TableReader, TextLayout } from '../read/reader.js';
import type { Format } from '../read/sources/signature.js';
import type { PlainSource } from '../read/sources/unpack.js';
import type { Field } from '../table/column.js';
import { isGeometry, withCrs } from '../table/geometry.js';
import { type Layout, readLayout } from '../table/layout.js';
import { FieldLookup, type NamedFields } from './field-lookup.js';
import type { Preset } from './presets/preset.js';
import { allowedPresets, presetNamed, recogniseColumns, recogniseText } from './presets/recognise.js';

export interface InputTable extends NamedFields, Pick<Origin, 'within' | 'partition'> {
  format: Format | 'memory';
  reader: TableReader;
  /** The reader before folders and the preset changed its fields. */
  plain: TableReader;
  /** Bytes as stored, when known. */
  size?: number;
  /** The preset whose rules apply. A converted file has none: they were applied when it was made. */
  preset?: Preset;
  /** What a converted file remembers. */
  converted?: Layout;
  /** The fields whose guessed type a late cell disproved. */
  textFields: Set<number>;
}

const READERS: Record<Format, () => Promise<OpenReader>> = {
  delimited: async () => (await import('../read/delimited/open.js')).openDelimited,
  arrow: async () => (await import('../read/arrow/open.js')).openArrow,
  parquet: async () => (await import('../read/parquet/open.js')).openParquet,
  json: async () => (await import('../read/json/open.js')).openJson,
  xlsx: async () => (await import('../read/xlsx/open.js')).openXlsx,
  shapefile: async () => (await import('../read/shapefile/open.js')).openShapefile,
  geopackage: async () => (await import('../read/geopackage/open.js')).openGeoPackage,
  flatgeobuf: async () => (await import('../read/flatgeobuf/open.js')).openFlatGeobuf,
  kml: async () => (await import('../read/xml/kml.js')).openKml,
  gpx: async () => (await import('../read/xml/gpx.js')).openGpx,
};

export function readerOptions(options: InputOptions, layout?: TextLayout): ReaderOptions {
  const { delimiter = layout?.delimiter, encoding, header, decimal, dateOrder, sheet, quote, columns, layer } = options;
  const pointOrder = options.pointOrder === 'yx' ? 'latlon' : options.pointOrder;
  return { delimiter, encoding, header, decimal, dateOrder, pointOrder, sheet, quote, columns, layer, layout };
}

/** Where cells have no declared type, so that one late in the input may disprove a guess. */
export const guessesTypes = ({ format }: InputTable): boolean => ['delimited', 'json', 'xlsx'].includes(format);

export async function countRows({ reader, fields }: InputTable): Promise<number> {
  let count = 0;
  for await (const { length } of reader.read(fields.length > 0 ? [{ field: 0, as: 'text' }] : [])) count += length;
  return count;
}

/** Where `--crs` speaks of a geometry, the files that carry that column declare it too. */
function withGivenSystem({ fields, geometry }: TableReader, lookup: FieldLookup, options: InputOptions): Field[] {
  const { crs, point, lat, lon, x, y } = options;
  if (crs === undefined || (lat ?? lon ?? x ?? y) !== undefined) return fields;
  const meant = point === undefined ? geometry : lookup.find(point);
  return fields.map((field, at) => (at === meant && isGeometry(field) ? withCrs(field, portableCrs(crs)) : field));
}

/** `recognised` is the preset that the first lines gave away, if any. */
export async function tableOf(
  origin: Pick<InputTable, 'name' | 'format' | 'size' | keyof Omit<Origin, 'sibling'>>,
  plain: TableReader,
  options: InputOptions,
  recognised?: Preset,
): Promise<InputTable> {
  const converted = readLayout(plain.metadata, origin.name);
  const partition = addedColumns(plain, origin.partition);
  const widened = withPartition(plain, partition, readerOptions(options));
  const lookup = new FieldLookup({ name: origin.name, fields: widened.fields, named: plain.named });
  const fitting = recognised ?? presetNamed(options.preset) ?? recogniseColumns(lookup, allowedPresets(options.preset));
  const preset = converted ? undefined : fitting;
  for (const column of preset?.columns ?? []) lookup.require(column, `--preset ${preset?.name}`);
  const adapts = preset && (preset.times || preset.added);
  const reader = adapts
    ? (await import('./presets/adapt.js')).adaptReader(widened, preset, readerOptions(options))
    : widened;
  const named = reader.named || recognised !== undefined;
  return {
    ...origin,
    partition,
    reader,
    plain,
    fields: withGivenSystem(reader, lookup, options),
    named,
    preset,
    converted,
    textFields: new Set(),
  };
}

export async function openTable(
  { source, format, head }: PlainSource,
  options: InputOptions,
  kernel: Kernel,
  context: RunContext,
  input?: ReaderOptions['input'],
): Promise<InputTable> {
  const { preset, layout } = format === 'delimited' ? recogniseText(head, allowedPresets(options.preset)) : {};
  const open = await READERS[format]();
  const reader = await open(source, { ...readerOptions(options, layout), input }, kernel, context);
  try {
    const { name, size, within, partition } = source;
    return await tableOf({ name, format, size, within, partition }, reader, options, preset);
  } catch (error) {
    await reader.close();
    throw error;
  }
}

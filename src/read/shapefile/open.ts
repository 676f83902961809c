// A shapefile: shapes in the .shp, attributes in the .dbf, the coordinate system in the .prj, the encoding in the .cpg.
import type { RunContext } from '../../context.js';
import type { Source } from '../../files/source.js';
import { detectEncoding, type Encoding, toUtf8 } from '../delimited/encoding.js';
import { ATTRIBUTE, geometryField, geometryName } from '../features/arrays.js';
import { featureReader } from '../features/reader.js';
import { codePageName, DbfTable } from './dbf.js';
import type { ShapefileLayer } from './parts.js';

const MAX_SIDECAR_BYTES = 1 << 16;

async function sidecarText(source: Source, ending: string): Promise<string | undefined> {
  const bytes = await (await source.sibling?.(ending))?.head(MAX_SIDECAR_BYTES);
  return (bytes && Buffer.from(bytes).toString().replaceAll('\0', '').trim()) || undefined;
}

async function encodingOf(
  source: Source,
  table: DbfTable,
  given: string | undefined,
  context: RunContext,
): Promise<Encoding> {
  const named = (name: string): Encoding => detectEncoding(new Uint8Array(0), name, source.name);
  if (given !== undefined) return named(given);
  const declared = await sidecarText(source, '.cpg');
  try {
    if (declared) return named(codePageName(declared));
  } catch {
    // A name such as "System" says nothing.
  }
  const guess = table.guessEncoding(source.name);
  if (guess.doubtful) {
    context.notice(
      `${source.name} names no encoding, and is read as ${guess.name}. If its text looks wrong, give --encoding.`,
    );
  }
  return guess;
}

export const openShapefile = featureReader<ShapefileLayer>('Shapefile', async (source, openFile, options, context) => {
  const { name } = source;
  const pathOf = async (ending: string) => (await source.sibling?.(ending))?.localPath();
  const [shp, shx, dbf] = await Promise.all([source.localPath(), pathOf('.shx'), pathOf('.dbf')]);
  const table = dbf === undefined ? undefined : new DbfTable(openFile(dbf));
  if (!table) context.warn(`${name} has no .dbf file beside it, so its features have no attributes.`);
  const encoding = table ? await encodingOf(source, table, options.encoding, context) : { name: 'utf-8' };
  const attributes = (table?.fields ?? []).map((field) => ({
    name: Buffer.from(toUtf8(field.name, encoding.name).text).toString().trim(),
    type: ATTRIBUTE[field.type],
  }));

  const geometry = geometryField(
    geometryName(attributes.map((field) => field.name)),
    await sidecarText(source, '.prj'),
  );
  const guesses = encoding.doubtful
    ? [{ what: 'encoding', value: encoding.name, flag: `--encoding ${encoding.name}` }]
    : [];
  return { fields: [...attributes, geometry], layer: { name, shp, shx, dbf, encoding: encoding.name }, guesses };
});

import { createReadStream } from 'node:fs';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import type { RunContext } from '../../context.js';
import { DataError } from '../../errors.js';
import { isBookkeeping, partFiles } from '../../files/part-files.js';
import type { Source } from '../../files/source.js';
import { printable } from '../../text/wording.js';
import { inflate } from './gzip.js';
import { damaged, type Packed } from './packed.js';
import { EXPORT_GIS } from './signature.js';

export const MAX_ZIP_ENTRIES = 100_000;
const STORED = 0;
const DEFLATED = 8;

/** Zip archives that are a format of their own, by an entry that gives each away. */
const REFUSED: [entry: RegExp, what: string, remedy: string][] = [
  [/\.shp$/i, 'a zipped shapefile', EXPORT_GIS],
  [/^doc\.kml$/i, 'a KMZ file', EXPORT_GIS],
  [/^META-INF\/manifest\.xml$/, 'an OpenDocument file', 'Save it as .xlsx or CSV.'],
  [/^\[Content_Types\]\.xml$/, 'an Office file other than .xlsx', 'Save its table as .xlsx or CSV.'],
];

async function member(zip: ZipFile, entry: Entry, archive: string, path: string): Promise<Packed> {
  const name = `${archive}/${printable(entry.fileName)}`;
  const { compressedSize: size, compressionMethod: method } = entry;
  if (entry.isEncrypted()) throw new DataError(`${name} is encrypted. Unpack the archive first.`);
  if (method !== STORED && method !== DEFLATED) {
    throw new DataError(`${name} uses zip compression method ${method}, which is not read. Unpack the archive first.`);
  }
  const readHeader = promisify<Entry, { fileDataStart: number }>(zip.readLocalFileHeader.bind(zip));
  const { fileDataStart: start } = await readHeader(entry);
  async function* stored(onStored: (bytes: number) => void): AsyncIterable<Uint8Array> {
    if (size === 0) return;
    const stream = createReadStream(path, { start, end: start + size - 1, highWaterMark: 1 << 20 });
    for await (const chunk of stream) {
      onStored(stream.bytesRead);
      yield chunk;
    }
  }
  return {
    name,
    size,
    async *chunks(onStored) {
      let checksum = 0;
      for await (const chunk of method === DEFLATED && size > 0 ? inflate(stored(onStored)) : stored(onStored)) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error('incorrect checksum');
    },
  };
}

async function dataMembers(zip: ZipFile, name: string, path: string, context: RunContext): Promise<Packed[] | 'xlsx'> {
  if (zip.entryCount > MAX_ZIP_ENTRIES) {
    throw new DataError(`${name} holds over ${MAX_ZIP_ENTRIES} entries, which is the limit. Unpack it first.`);
  }
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName, entry);
  const names = [...entries.keys()];
  if (names.some((entry) => /^xl\/workbook\d*\.xml$/i.test(entry))) return 'xlsx';
  const refused = REFUSED.find(([pattern]) => names.some((entry) => pattern.test(entry)));
  if (refused) throw new DataError(`${name} is ${refused[1]}, which geocluster does not read. ${refused[2]}`);

  const isVisible = (entry: string): boolean => entry.split('/').every((part) => part === '.' || !isBookkeeping(part));
  const files = names.filter((entry) => !entry.endsWith('/') && isVisible(entry));
  const members: Packed[] = [];
  for (const file of partFiles(files, name, context)) {
    members.push(await member(zip, entries.get(file) as Entry, name, path));
  }
  if (members.length === 0)
    throw new DataError(`The archive ${name} holds no data files. Check that it is the right one.`);
  return members;
}

/** The data files in a zip archive, or `xlsx` when the archive is a workbook. */
export async function listZip(source: Source, context: RunContext): Promise<Packed[] | 'xlsx'> {
  const path = await source.localPath();
  let zip: ZipFile | undefined;
  try {
    zip = await yauzl.openPromise(path, { autoClose: false });
    return await dataMembers(zip, source.name, path, context);
  } catch (error) {
    throw damaged(source.name, 'zip', error);
  } finally {
    zip?.close();
  }
}

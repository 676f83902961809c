// A zip archive as a store, so that its members are found as the files of a folder are.
import { createReadStream } from 'node:fs';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry } from 'yauzl';
import type { RunContext } from '../../context.js';
import type { Codecs } from '../../engine/codecs.js';
import { DataError } from '../../errors.js';
import { isBookkeeping } from '../../files/part-files.js';
import { type Source, wholeSource } from '../../files/source.js';
import { folderOf, type Listing, type Store } from '../../files/store.js';
import { didYouMean } from '../../text/spelling.js';
import { listOf, printable } from '../../text/wording.js';
import { expand } from './expand.js';
import { findSources } from './find.js';
import { damaged, type Packed } from './packed.js';

export const MAX_ZIP_ENTRIES = 100_000;
const STORED = 0;
const DEFLATED = 8;
const LOCAL_HEADER_BYTES = 30;

/** Zip archives that are a format of their own, by an entry that gives each away. */
const REFUSED: [entry: RegExp, what: string, remedy: string][] = [
  [/^META-INF\/manifest\.xml$/, 'an OpenDocument file', 'Save it as .xlsx or CSV.'],
  [/^\[Content_Types\]\.xml$/, 'an Office file other than .xlsx', 'Save its table as .xlsx or CSV.'],
];

/** The name and the extra field before a member's bytes need not be as long as in the archive's directory. */
async function dataStart(path: string, { relativeOffsetOfLocalHeader: start }: Entry): Promise<number> {
  const header = await wholeSource({
    chunks: () => createReadStream(path, { start, end: start + LOCAL_HEADER_BYTES - 1 }),
  });
  if (header.length < LOCAL_HEADER_BYTES) throw new Error('unexpected end');
  if (header.toString('latin1', 0, 4) !== 'PK\x03\x04') throw new Error('a member has no header');
  return start + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
}

function member(entry: Entry, name: string, path: string, codecs: Codecs): Packed {
  const { compressedSize: size, compressionMethod: method } = entry;
  if (entry.isEncrypted()) throw new DataError(`${name} is encrypted. Unpack the archive first.`);
  if (method !== STORED && method !== DEFLATED) {
    throw new DataError(`${name} uses zip compression method ${method}, which is not read. Unpack the archive first.`);
  }
  async function* stored(onStored?: (bytes: number) => void): AsyncIterable<Uint8Array> {
    if (size === 0) return;
    const start = await dataStart(path, entry);
    const stream = createReadStream(path, { start, end: start + size - 1, highWaterMark: 1 << 20 });
    for await (const chunk of stream) {
      onStored?.(stream.bytesRead);
      yield chunk;
    }
  }
  return {
    name,
    size,
    async *chunks(onStored) {
      let checksum = 0;
      const isDeflated = method === DEFLATED && size > 0;
      for await (const chunk of isDeflated
        ? expand('deflate', stored(), codecs, { onDecoded: onStored })
        : stored(onStored)) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error('incorrect checksum');
    },
  };
}

async function entriesOf(name: string, path: string): Promise<Entry[]> {
  const zip = await yauzl.openPromise(path, { autoClose: false });
  try {
    if (zip.entryCount > MAX_ZIP_ENTRIES) {
      throw new DataError(`${name} holds over ${MAX_ZIP_ENTRIES} entries, which is the limit. Unpack it first.`);
    }
    const entries: Entry[] = [];
    for await (const entry of zip.eachEntry()) if (!entry.fileName.endsWith('/')) entries.push(entry);
    return entries;
  } finally {
    zip.close();
  }
}

/** `paths` start with the archive's name, as `input` does. */
async function list(archive: string, paths: readonly string[], input: string): Promise<Listing> {
  if (paths.includes(input)) return { kind: 'file', paths: [input] };
  const inside = (path: string): string => path.slice(archive.length + 1);
  const visible = paths.filter((path) =>
    inside(path)
      .split('/')
      .every((part) => part === '.' || !isBookkeeping(part)),
  );
  const inFolder = visible.filter((path) => path.startsWith(input.replace(/\/?$/, '/')));
  // A KMZ file's other members are the icons and models that its KML shows.
  const isKmz = /\.kmz$/i.test(archive) || paths.includes(`${archive}/doc.kml`);
  if (input === archive || inFolder.length > 0) {
    return { kind: 'folder', paths: isKmz ? inFolder.filter((path) => /\.km[lz]$/i.test(path)) : inFolder };
  }
  const matches = (await import('picomatch')).default(inside(input));
  const matched = visible.filter((path) => matches(inside(path)));
  if (matched.length > 0) return { kind: 'pattern', paths: matched };
  const names = visible.map(inside);
  throw new DataError(
    `${archive} has no member ${inside(input)}.${didYouMean(inside(input), names)} It holds ${listOf(names, 20)}.`,
  );
}

/** The data files in a zip archive, or `xlsx` when the archive is a workbook. */
export async function listZip(
  source: Source,
  sourceOf: (member: Packed) => Source,
  codecs: Codecs,
  context: RunContext,
): Promise<Source[] | 'xlsx'> {
  const { name } = source;
  const path = await source.localPath();
  const entries = await entriesOf(name, path).catch((error) => Promise.reject(damaged(name, 'zip', error)));
  const holds = (pattern: RegExp): boolean => entries.some(({ fileName }) => pattern.test(fileName));
  if (holds(/^xl\/workbook\d*\.xml$/i)) return 'xlsx';
  const refused = REFUSED.find(([pattern]) => holds(pattern));
  if (refused) throw new DataError(`${name} is ${refused[1]}, which geocluster does not read. ${refused[2]}`);

  const byPath = new Map(entries.map((entry) => [`${name}/${entry.fileName.replace(/^\.\//, '')}`, entry]));
  const paths = [...byPath.keys()];
  const store: Store = {
    list: (input) => list(name, paths, input),
    filesIn: async (folder) => paths.filter((other) => folderOf(other) === folder),
    open: async (at) =>
      sourceOf(member(byPath.get(at) as Entry, name + printable(at.slice(name.length)), path, codecs)),
  };
  const input = source.member === undefined ? name : `${name}/${source.member}`;
  return (await findSources([input], async () => store, context)).sources;
}

// The input's files: found and sniffed here when they are local, and through Spark's driver when they have an address.
import { resolve } from 'node:path';
import type { RunContext } from '../context.js';
import type { Codecs } from '../engine/codecs.js';
import { DataError, UsageError } from '../errors.js';
import type { Source } from '../files/source.js';
import { baseName, type Store } from '../files/store.js';
import type { TemporaryFolder } from '../files/temporary-folder.js';
import { inTurns } from '../files/turns.js';
import type { FindSources } from '../input/open-input.js';
import { findSources, isAddress } from '../read/sources/find.js';
import { fileSource } from '../read/sources/local.js';
import { localStore } from '../read/sources/local-store.js';
import { HEAD_BYTES, identify } from '../read/sources/signature.js';
import { unpack } from '../read/sources/unpack.js';
import { unreadableBySpark } from './refusals.js';
import type { SparkSession } from './session.js';

export interface SparkFile {
  /** As Hadoop takes it. */
  path: string;
  size: number;
  /** Its text starts with a byte-order mark. */
  marked?: boolean;
  /** The values that its folders give, by field. */
  constants?: Record<number, string | null>;
}

/** Spark tells compression by these, and not by content. */
const CODEC_EXTENSION = /\.(gz|gzip|bz2|deflate|lz4|snappy|zstd?)$/;
const BYTE_ORDER_MARK = Buffer.from('\ufeff');
const FIRST_READ_BYTES = 1 << 16;
const LONGEST_READ_BYTES = 1 << 22;

/** A bare path is local, whatever the cluster's default file system. */
export const hadoopPath = (path: string): string => (isAddress(path) ? path : `file://${resolve(path)}`);

function remoteSource({ path, size }: SparkFile, session: SparkSession, temporary: TemporaryFolder): Source {
  const read = async (start: number, length: number): Promise<Uint8Array> =>
    (await session.call('read', { path, start, length }, undefined, path)).body;
  async function* chunks(): AsyncIterable<Uint8Array> {
    for (let start = 0, length = FIRST_READ_BYTES; start < size; length = Math.min(4 * length, LONGEST_READ_BYTES)) {
      yield await read(start, length);
      start += length;
    }
  }
  let kept: Promise<Uint8Array> | undefined;
  function head(length: number): Promise<Uint8Array> {
    if (length !== HEAD_BYTES) return read(0, length);
    kept ??= read(0, length);
    return kept;
  }
  return { name: path, size, head, chunks, localPath: () => temporary.save(chunks()) };
}

async function checkFormat(
  source: Source,
  temporary: TemporaryFolder,
  codecs: Codecs,
  context: RunContext,
): Promise<{ stored: string; marked: boolean }> {
  const { name } = source;
  const start = await source.head(HEAD_BYTES);
  const stored = identify(name, start);
  const { format: inside, head } =
    stored === 'gzip' ? (await unpack(source, temporary, codecs, context))[0] : { format: stored, head: start };
  if (inside !== 'delimited' && stored !== 'parquet') {
    const what = `is ${stored === 'gzip' ? 'gzipped ' : ''}${inside}`;
    throw unreadableBySpark(name, what, 'Give it as CSV, gzipped CSV or Parquet');
  }
  const fits = stored === 'gzip' ? name.endsWith('.gz') : stored === 'parquet' || !CODEC_EXTENSION.test(name);
  if (fits || source.size === 0) return { stored, marked: BYTE_ORDER_MARK.equals(head.subarray(0, 3)) };
  throw new DataError(
    `${name} is ${stored === 'gzip' ? 'gzip' : 'plain text'}, and Spark goes by the name. ` +
      'Rename it so that gzip files, and no others, end in .gz.',
  );
}

export class SparkFiles {
  /** By the name that messages give a file. */
  readonly known = new Map<string, SparkFile>();

  constructor(private readonly session: () => Promise<SparkSession>) {}

  /** Any file system that Spark has a connector for. */
  #remoteStore(temporary: TemporaryFolder): Store {
    const sizes = new Map<string, number>();
    const listed = async (call: 'find' | 'files_in', path: string): Promise<string[]> => {
      const { value } = await (await this.session()).call<SparkFile[]>(call, { path }, undefined, path);
      for (const file of value) sizes.set(file.path, file.size);
      return value.map((file) => file.path);
    };
    return {
      async list(input) {
        const paths = await listed('find', input);
        if (paths.length === 0)
          throw new DataError(`Cannot read ${input}: Spark finds no file there. Check the address.`);
        if (paths.length === 1 && baseName(paths[0]) === baseName(input)) return { kind: 'file', paths };
        return { kind: /[*?[{]/.test(input) ? 'pattern' : 'folder', paths };
      },
      filesIn: async (folder) => (/^[^/]*\/*$/.test(folder) ? [] : listed('files_in', folder)),
      open: async (path) => remoteSource({ path, size: sizes.get(path) ?? 0 }, await this.session(), temporary),
    };
  }

  /** Only a Parquet file's schema and first rows are needed here, and the driver can fetch those alone. */
  async #sampleOf({ name, size }: Source, temporary: TemporaryFolder, context: RunContext): Promise<Source> {
    const { body } = await (await this.session()).call('parquet_sample', { path: name, size }, undefined, name);
    const copy = await temporary.create();
    await copy.write(body).finally(() => copy.close());
    return fileSource(name, copy.path, body.length, context);
  }

  readonly find: FindSources = async (inputs, temporary, context, codecs) => {
    const device = inputs.find((input) => /^\/(dev|proc)\//.test(input) && !input.startsWith('/dev/shm/'));
    if (device) throw new UsageError(`Spark reads files, and ${device} is a pipe or a device. Save the rows first.`);
    const [local, remote] = [localStore(temporary, context), this.#remoteStore(temporary)];
    const found = await findSources(inputs, async (input) => (isAddress(input) ? remote : local), context);
    const files = new Set(found.files);
    const vet = async (source: Source): Promise<Source> => {
      const { name, size = 0, within, partition } = source;
      if (!files.has(name)) throw unreadableBySpark(name, 'is a pipe', 'Save the rows first');
      const { stored, marked } = await checkFormat(source, temporary, codecs, context);
      const isRemote = source.path === undefined;
      this.known.set(name, { path: isRemote ? name : hadoopPath(name), size, marked });
      if (!isRemote || stored !== 'parquet') return source;
      return { ...(await this.#sampleOf(source, temporary, context)), within, partition };
    };
    return { ...found, sources: await inTurns(found.sources, vet) };
  };
}

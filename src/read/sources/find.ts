// From what the user typed to the stored bytes of each file that holds rows.
import type { RunContext } from '../../context.js';
import { DataError } from '../../errors.js';
import { partFiles, splitCenters, withoutCompanions } from '../../files/part-files.js';
import type { Source } from '../../files/source.js';
import { archiveSplits, folderOf, type Listing, type Store } from '../../files/store.js';
import type { TemporaryFolder } from '../../files/temporary-folder.js';
import { inTurns } from '../../files/turns.js';
import { listOf } from '../../text/wording.js';
import { folderValues, type PartitionValues, partitionsOf } from './hive.js';
import { localStore } from './local-store.js';

export interface Found {
  sources: Source[];
  /** The paths and `s3://` addresses among them, `-` included. */
  files: string[];
}

/** A file that an input names. */
export interface Candidate {
  store: Store;
  path: string;
  input: string;
  kind: Listing['kind'];
  /** What follows the archive's name in `archive.zip/member`. */
  member?: string;
  values: PartitionValues;
}

export type StoreOf = (input: string) => Promise<Store>;

/** The formats in which table logs keep their data files. */
const MAY_HAVE_LOG = /\.(parquet|orc|avro)$/i;

export const isAddress = (path: string): boolean => /^[a-z][a-z\d+]+:\/\//i.test(path);

/** This machine, or S3 for an address. */
export function usualStores(temporary: TemporaryFolder, context: RunContext): StoreOf {
  const local = localStore(temporary, context);
  let s3: Promise<Store> | undefined;
  return async (input) => {
    if (!isAddress(input)) return local;
    if (!/^s3:/i.test(input)) {
      throw new DataError(`Cannot read ${input}: the only addresses read are s3://. Download it, or pipe it in as -.`);
    }
    s3 ??= import('../../files/s3/store.js').then(({ s3Store }) => s3Store(temporary, context));
    return s3;
  };
}

/** A path that leads through an archive names its member, unless a real folder has the archive's name. */
async function listing(store: Store, input: string): Promise<Listing & { member?: string }> {
  try {
    return await store.list(input);
  } catch (error) {
    for (const { archive, member } of archiveSplits(input)) {
      const found = await store.list(archive).catch(() => undefined);
      if (found && found.paths.length > 0 && found.kind !== 'folder') return { ...found, member };
    }
    throw error;
  }
}

async function candidatesOf(store: Store, input: string, context: RunContext): Promise<Candidate[]> {
  const { kind, paths, member } = await listing(store, input);
  const isNamed = kind === 'file' || kind === 'pipe';
  const main = isNamed ? undefined : await (await import('./feeds.js')).mainTable(store, paths, input, context);
  const parts = isNamed ? paths : (main ?? partFiles(paths, input, context));
  if (parts.length === 0) throw new DataError(`${input} holds no data files. Check the path.`);
  return parts.map((path) => ({ store, path, input, kind, member, values: folderValues(path) }));
}

/** A shell expands a glob into files that are each named, so these rules look at all the inputs at once. */
async function withRows(candidates: Candidate[], context: RunContext): Promise<Candidate[]> {
  if (candidates.length === 1 && candidates[0].kind !== 'folder' && candidates[0].kind !== 'pattern') return candidates;
  const paths = candidates.map(({ path }) => path);
  const centers = splitCenters(paths);
  if (centers.length > 0) context.notice(`Left out, as the centres of --split and not rows: ${listOf(centers, 5)}.`);
  const kept = new Set(withoutCompanions(paths).filter((path) => !centers.includes(path)));
  const files = candidates.filter(({ path }) => kept.has(path));
  if (!files.some(({ path }) => MAY_HAVE_LOG.test(path))) return files;
  return (await import('./table-logs.js')).followLogs(files, MAY_HAVE_LOG, context);
}

async function siblingOf({ store, path }: Candidate, ending: string): Promise<Source | undefined> {
  const wanted = path.replace(/\.[^./\\]*$|$/, ending);
  const paths = await store.filesIn(folderOf(path));
  const found = paths.includes(wanted) ? wanted : paths.find((other) => other.toLowerCase() === wanted.toLowerCase());
  return found === undefined ? undefined : store.open(found);
}

export async function findSources(inputs: readonly string[], storeOf: StoreOf, context: RunContext): Promise<Found> {
  const listed = await inTurns(inputs, async (input) => candidatesOf(await storeOf(input), input, context));
  const chosen = await withRows(listed.flat(), context);
  const partitions = partitionsOf(chosen.map(({ values }) => values));
  const sources = await inTurns(chosen, async (candidate, index): Promise<Source> => {
    const { store, path, input, kind, member } = candidate;
    return {
      ...(await store.open(path)),
      member,
      within: kind === 'folder' ? input : undefined,
      partition: partitions?.[index],
      sibling: (ending) => siblingOf(candidate, ending),
    };
  });
  return { sources, files: chosen.flatMap(({ kind, path }) => (kind === 'pipe' ? [] : path)) };
}

// Tables whose log says which of their files count. Read as loose files, they would give deleted rows back.
import type { RunContext } from '../../context.js';
import { DataError } from '../../errors.js';
import { baseName, folderOf, type Store } from '../../files/store.js';
import { inTurns } from '../../files/turns.js';
import { countOf } from '../../text/wording.js';
import { DELTA_LOG, EXPORT_TABLE, liveFiles } from './delta.js';
import type { Candidate } from './find.js';
import { isPartitionFolder } from './hive.js';

/** By a folder at the table's root, and a file in it. */
const REFUSED: [what: string, folder: string, file: RegExp][] = [
  ['an Iceberg table', 'metadata/', /\.metadata\.json(\.gz)?$/],
  ['a Hudi table', '.hoodie/', /hoodie\.properties$/],
  ['a Paimon table', 'snapshot/', /[\\/]snapshot-\d+$/],
];

/** Folders that lie between a table's root and its data files. */
const isInner = (name: string): boolean => isPartitionFolder(name) || /^(data|bucket-\d+)$/.test(name);

const namesOf = (path: string): string[] => path.split(/[\\/]/).filter((name) => name !== '' && name !== '.');

/** Where the root of a table that holds this file could be: within the input, or above it past inner folders. */
function possibleRoots({ path, input, kind }: Candidate): string[] {
  const top = namesOf(kind === 'folder' ? input : folderOf(input.split(/[*?[{]/)[0])).length;
  const roots = [folderOf(path)];
  for (let [root] = roots; root.length > 1; ) {
    const name = baseName(root.slice(0, -1));
    if (namesOf(root).length <= top && !isInner(name)) break;
    root = folderOf(root.slice(0, -1));
    roots.push(root);
  }
  return roots;
}

async function deltaLogAt(store: Store, root: string): Promise<string[]> {
  for (const [what, folder, file] of REFUSED) {
    if (!(await store.filesIn(root + folder)).some((path) => file.test(path))) continue;
    throw new DataError(
      `${root || '.'} is ${what}, whose log geocluster does not read, and its files may hold deleted rows. ${EXPORT_TABLE}`,
    );
  }
  return store.filesIn(root + DELTA_LOG);
}

const within = (root: string, path: string): string => path.slice(root.length).replaceAll('\\', '/');

async function followDeltaLog(
  files: Candidate[],
  { store, root, log }: { store: Store; root: string; log: string[] },
  context: RunContext,
): Promise<Candidate[]> {
  const name = root || '.';
  const { version, live } = await liveFiles(store, name, log);
  const isInTable = (file: Candidate): boolean => file.store === store && possibleRoots(file).includes(root);
  const inTable = files.filter(isInTable);
  const present = new Set(inTable.map(({ path }) => within(root, path)));
  // A folder stands for all that the table has in it.
  const folders = new Set(inTable.filter(({ kind }) => kind === 'folder').map(({ input }) => innerFolder(root, input)));
  const missing = [...live.keys()].find((path) => !present.has(path) && [...folders].some((f) => path.startsWith(f)));
  if (missing) {
    throw new DataError(
      `The Delta table ${name} lacks its file ${missing}, so rows are missing. Copy it again, whole.`,
    );
  }
  const used = inTable.filter(({ path }) => live.has(within(root, path))).length;
  if (used === 0)
    throw new DataError(`The Delta table ${name} has no rows there at its version ${version}. Check the path.`);
  const unused =
    used < inTable.length ? `, without ${countOf(inTable.length - used, 'file')} that it no longer uses` : '';
  context.notice(`${name} is a Delta table, and is read at its version ${version}${unused}.`);
  return files.flatMap((file) => {
    if (!isInTable(file)) return file;
    const values = live.get(within(root, file.path));
    return values ? { ...file, values: new Map([...file.values, ...values]) } : [];
  });
}

/** The part of a table that a folder covers: all of it, unless the folder is one of its partitions. */
function innerFolder(root: string, input: string): string {
  return namesOf(input)
    .slice(namesOf(root).length)
    .map((name) => `${name}/`)
    .join('');
}

/** The files less those that their table's log has dropped. `logged` tells the files that a log could list. */
export async function followLogs(files: Candidate[], logged: RegExp, context: RunContext): Promise<Candidate[]> {
  const roots = new Map<string, Store>();
  for (const file of files) {
    if (logged.test(file.path)) for (const root of possibleRoots(file)) roots.set(root, file.store);
  }
  const tables = await inTurns([...roots], async ([root, store]) => ({
    store,
    root,
    log: await deltaLogAt(store, root),
  }));
  let kept = files;
  for (const table of tables) if (table.log.length > 0) kept = await followDeltaLog(kept, table, context);
  return kept;
}

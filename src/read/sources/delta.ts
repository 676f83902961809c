// The files of a Delta table's latest version, by its log: https://github.com/delta-io/delta/blob/master/PROTOCOL.md
import { unescape as percentDecoded } from 'node:querystring';
import { DataError, GeoclusterError } from '../../errors.js';
import { wholeSource } from '../../files/source.js';
import { baseName, type Store } from '../../files/store.js';
import { inTurns } from '../../files/turns.js';
import { printable } from '../../text/wording.js';
import type { PartitionValues } from './hive.js';

export const DELTA_LOG = '_delta_log/';
export const EXPORT_TABLE = 'Export its rows as plain Parquet, with Spark or DuckDB, and give that.';

type Settings = Record<string, string | null>;

interface FileAction {
  path: string;
  partitionValues?: Settings;
  deletionVector?: unknown;
}

interface Action {
  add?: FileAction;
  remove?: FileAction;
  metaData?: { configuration?: Settings };
  protocol?: { minReaderVersion: number; readerFeatures?: string[] };
  sidecar?: unknown;
}

const LATEST_READER_VERSION = 3;
/** Features that change nothing about which rows a file holds, or whose use is looked for below. */
const KNOWN_FEATURES =
  /^(timestampNtz|vacuumProtocolCheck|typeWidening|variantType|deletionVectors|columnMapping|v2Checkpoint)\b/;
const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10}))?\.parquet$/;

const unread = (table: string, why: string): DataError =>
  new DataError(`The Delta table ${table} ${why}, which geocluster does not read. ${EXPORT_TABLE}`);

/** The log's files to replay: the latest whole checkpoint if any commits are gone, and then each later commit. */
function replayOrder(table: string, log: readonly string[]): { version: number; paths: string[] } {
  const commits = new Map<number, string>();
  const checkpoints = new Map<string, { version: number; count: number; paths: string[] }>();
  let version = -1;
  for (const path of log.toSorted()) {
    const name = baseName(path);
    if (/^\d{20}\.(json$|checkpoint\.)/.test(name)) version = Math.max(version, Number(name.slice(0, 20)));
    if (COMMIT.test(name)) commits.set(Number(name.slice(0, 20)), path);
    const [, at, count = '1'] = CHECKPOINT.exec(name) ?? [];
    if (!at) continue;
    const parts = checkpoints.get(at + count) ?? { version: Number(at), count: Number(count), paths: [] };
    checkpoints.set(at + count, parts);
    parts.paths.push(path);
  }
  let first = version + 1;
  while (commits.has(first - 1)) first--;
  const whole = [...checkpoints.values()].filter((parts) => parts.paths.length === parts.count);
  const start = whole.findLast((parts) => parts.version >= first - 1);
  if (version < 0 || (first > 0 && !start))
    throw unread(table, 'has a log with a gap, or only checkpoints of a newer kind');
  const base = first > 0 && start ? start : { version: -1, paths: [] };
  const later = Array.from({ length: version - base.version }, (_, step) => commits.get(base.version + 1 + step) ?? []);
  return { version, paths: [...base.paths, ...later.flat()] };
}

async function actionsIn(store: Store, path: string): Promise<Action[]> {
  const bytes = await wholeSource(await store.open(path));
  try {
    if (path.endsWith('.json')) {
      const lines = String(bytes).split('\n');
      const actions = lines.filter((line) => line.trim() !== '').map((line) => JSON.parse(line) as Action);
      const isSound = (action: Action): boolean =>
        [action.add, action.remove].every((file) => !file || typeof file.path === 'string');
      if (actions.length === 0 || !actions.every(isSound)) throw new Error('no sound action');
      return actions;
    }
    const { parquetReadObjects } = await import('hyparquet');
    return (await parquetReadObjects({ file: new Uint8Array(bytes).buffer })) as Action[];
  } catch (error) {
    if (error instanceof GeoclusterError) throw error;
    throw new DataError(`${path}, in a Delta table's log, could not be read. ${EXPORT_TABLE}`, { cause: error });
  }
}

function checkReadable(table: string, { protocol, metaData }: Action, files: Iterable<FileAction>): void {
  if (!protocol || !metaData) throw unread(table, 'has a log that lacks its protocol or metadata');
  const feature = protocol.readerFeatures?.find((name) => !KNOWN_FEATURES.test(name));
  if (feature) throw unread(table, `uses the feature ${printable(String(feature))}`);
  if (!(protocol.minReaderVersion <= LATEST_READER_VERSION)) throw unread(table, 'has a newer protocol');
  if ((metaData.configuration?.['delta.columnMapping.mode'] ?? 'none') !== 'none')
    throw unread(table, 'uses column mapping');
  for (const { path, deletionVector } of files) {
    if (deletionVector) throw unread(table, 'marks deleted rows with deletion vectors');
    if (/^([a-z][\w+.-]*:)?\//i.test(path)) throw unread(table, 'points to files outside its folder');
  }
}

/** `live` holds each file's partition values, by its path from the table's root. */
export async function liveFiles(
  store: Store,
  table: string,
  log: readonly string[],
): Promise<{ version: number; live: Map<string, PartitionValues> }> {
  const { version, paths } = replayOrder(table, log);
  const files = new Map<string, FileAction>();
  const latest: Action = {};
  for (const [index, actions] of (await inTurns(paths, (path) => actionsIn(store, path))).entries()) {
    // A commit may drop a file and add it again with a deletion vector, in either order. A checkpoint drops nothing.
    const dropped = paths[index].endsWith('.json') ? actions.flatMap(({ remove }) => remove ?? []) : [];
    for (const { path } of dropped) files.delete(percentDecoded(path));
    for (const { add, protocol, metaData, sidecar } of actions) {
      if (sidecar) throw unread(table, 'keeps its checkpoint in sidecar files');
      if (add) files.set(percentDecoded(add.path), add);
      latest.protocol = protocol ?? latest.protocol;
      latest.metaData = metaData ?? latest.metaData;
    }
  }
  checkReadable(table, latest, files.values());
  const valuesOf = ({ partitionValues }: FileAction): PartitionValues =>
    new Map(Object.entries(partitionValues ?? {}).map(([name, value]) => [name, value ? String(value) : null]));
  return { version, live: new Map(Array.from(files, ([path, file]) => [path, valuesOf(file)])) };
}

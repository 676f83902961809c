// Standards that put unlike tables in one folder or archive, and say which of them is the main one.
import type { RunContext } from '../../context.js';
import { wholeSource } from '../../files/source.js';
import { baseName, folderOf, type Store } from '../../files/store.js';
import { printable } from '../../text/wording.js';

interface Feed {
  what: string;
  /** The main table's name, if the folder that holds these names is such a feed. */
  main(names: ReadonlySet<string>, read: (name: string) => Promise<string>): Promise<string | undefined>;
}

/** The first table that meta.xml gives a latitude: the core, where that has one. */
function darwinCoreTable(descriptor: string): string | undefined {
  const tables = descriptor.split(/<(?:\w+:)?(?=core[\s>]|extension[\s>])/).slice(1);
  const located = tables.filter((table) => table.includes('/decimalLatitude'));
  const main = located.find((table) => table.startsWith('core')) ?? located[0];
  const files = Array.from(main?.matchAll(/<(?:\w+:)?location>\s*([^<]+?)\s*</g) ?? [], ([, name]) => name);
  return files.length === 1 ? files[0] : undefined;
}

const FEEDS: Feed[] = [
  {
    what: 'a GTFS feed',
    main: async (names) =>
      ['agency', 'routes', 'trips', 'stop_times'].some((table) => names.has(`${table}.txt`)) ? 'stops.txt' : undefined,
  },
  {
    what: 'a Darwin Core archive',
    main: async (names, read) => (names.has('meta.xml') ? darwinCoreTable(await read('meta.xml')) : undefined),
  },
];

const MARKERS = ['stops.txt', 'meta.xml'];

/** The main table of each feed among the paths. Nothing where they hold no feed, or other files beside feeds. */
export async function mainTable(
  store: Store,
  paths: readonly string[],
  input: string,
  context: RunContext,
): Promise<string[] | undefined> {
  const folders = [...new Set(paths.filter((path) => MARKERS.includes(baseName(path))).map(folderOf))].sort();
  if (!paths.every((path) => folders.some((folder) => path.startsWith(folder)))) return undefined;
  const found: { what: string; path: string }[] = [];
  for (const folder of folders) {
    const names = new Set(paths.flatMap((path) => (path.startsWith(folder) ? path.slice(folder.length) : [])));
    const read = async (name: string): Promise<string> => String(await wholeSource(await store.open(folder + name)));
    for (const { what, main } of FEEDS) {
      const name = await main(names, read);
      if (name !== undefined && names.has(name)) found.push({ what, path: folder + name });
    }
  }
  if (found.length === 0 || found.length < folders.length) return undefined;
  const [{ what, path }] = found;
  context.notice(
    `${input} holds ${what}, so ${printable(baseName(path))} is read. ` +
      `To read another of its tables, give that table's path, in the form ${printable(path)}.`,
  );
  return found.map((feed) => feed.path);
}

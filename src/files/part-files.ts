// Which of the files in a folder, glob or archive hold rows.
import type { RunContext } from '../context.js';
import { listOf } from '../text/wording.js';
import { baseName, folderOf } from './store.js';

/** Spark's `_SUCCESS`, `_temporary` and `.crc` files, and what desktops leave behind. `_day=1` is a partition. */
const BOOKKEEPING = /^(\.|_(?![^=]*=)|~\$|thumbs\.db$|desktop\.ini$)|\.crc$|_\$folder\$$/i;
const DOCUMENT =
  /^(read_?me|licen[cs]e|copying|citation|changelog)(\.(txt|rst))?$|\.(md|pdf|html?|docx?|rtf|xml|png|jpe?g|gif|svg|ya?ml|md5|sha\d+)$/i;

/** Files that belong to the file of the same name and another ending, whose reader opens those it needs. */
const COMPANIONS: [companion: RegExp, owner: string][] = [
  [
    /\.(shx|dbf|prj|cpg|cst|qix|qpj|qmd|qml|sld|lyrx?|fix|sb[nx]|fb[nx]|ai[nh]|ixs|mxs|shp\.xml|[^./\\]+\.atx)$/i,
    '.shp',
  ],
  [/\.gpkg-(wal|shm|journal)$/i, '.gpkg'],
];

export const isBookkeeping = (name: string): boolean => BOOKKEEPING.test(name);

/** Digits compare as numbers, so `part-2` comes before `part-10`. The same on every machine and locale. */
export function naturalOrder(a: string, b: string): number {
  const padded = (text: string): string => text.replace(/\d+/g, (digits) => digits.padStart(24, '0'));
  const [first, second] = [padded(a), padded(b)];
  if (first !== second) return first < second ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}

export function withoutCompanions(paths: readonly string[]): string[] {
  const all = new Set(paths.map((path) => path.toLowerCase()));
  const isCompanion = (path: string): boolean =>
    COMPANIONS.some(([ending, owner]) => ending.test(path) && all.has(path.replace(ending, owner).toLowerCase()));
  return paths.filter((path) => !isCompanion(path));
}

/** The centres that `--split` wrote beside its files of rows. */
export function splitCenters(paths: readonly string[]): string[] {
  const isSplitPart = (path: string): boolean =>
    /^cluster-(\d+|none)\.(csv|arrow|parquet|geojson)\b/.test(baseName(path));
  const folders = new Set(paths.filter(isSplitPart).map(folderOf));
  return paths.filter((path) => /^centers\.(csv|geojson)\b/.test(baseName(path)) && folders.has(folderOf(path)));
}

/** The paths that may hold rows, in natural order. `within` names their folder, glob or archive. */
export function partFiles(paths: readonly string[], within: string, context: RunContext): string[] {
  const visible = withoutCompanions(paths.filter((path) => !isBookkeeping(baseName(path)))).sort(naturalOrder);
  const documents = visible.filter((path) => DOCUMENT.test(baseName(path)));
  if (documents.length > 0) context.notice(`Left out of ${within}, as not data: ${listOf(documents, 5)}.`);
  return visible.filter((path) => !DOCUMENT.test(baseName(path)));
}

// Which of the files in a folder, glob or archive hold rows.
import type { RunContext } from '../context.js';
import { listOf } from '../text/wording.js';

/** Spark's `_SUCCESS`, `_temporary` and `.crc` files, and what desktops leave behind. */
const BOOKKEEPING = /^([._]|~\$|thumbs\.db$|desktop\.ini$)|\.crc$|_\$folder\$$/i;
const DOCUMENT =
  /^(read_?me|licen[cs]e|copying|citation|changelog)(\.(txt|rst))?$|\.(md|pdf|html?|docx?|rtf|xml|png|jpe?g|svg|ya?ml|md5|sha\d+)$/i;

export const isBookkeeping = (name: string): boolean => BOOKKEEPING.test(name);

/** Digits compare as numbers, so `part-2` comes before `part-10`. The same on every machine and locale. */
export function naturalOrder(a: string, b: string): number {
  const padded = (text: string): string => text.replace(/\d+/g, (digits) => digits.padStart(24, '0'));
  const [first, second] = [padded(a), padded(b)];
  if (first !== second) return first < second ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}

/** The paths that may hold rows, in natural order. `within` names their folder, glob or archive. */
export function partFiles(paths: readonly string[], within: string, context: RunContext): string[] {
  const baseName = (path: string): string => path.split(/[\\/]/).at(-1) ?? path;
  const visible = paths.filter((path) => !isBookkeeping(baseName(path))).sort(naturalOrder);
  const documents = visible.filter((path) => DOCUMENT.test(baseName(path)));
  if (documents.length > 0) context.notice(`Left out of ${within}, as not data: ${listOf(documents, 5)}.`);
  return visible.filter((path) => !DOCUMENT.test(baseName(path)));
}

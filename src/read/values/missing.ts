/** In lower case. Spreadsheet errors other than #N/A are left out: they mark a fault, and are reported as unreadable. */
export const MISSING_SPELLINGS: ReadonlySet<string> = new Set([
  ...['', '-', '--', '---', '–', '—', '.', '..', '?'],
  ...['na', 'n/a', 'n.a.', '#n/a', '#na', '<na>', 'nan', '-nan', 'nat', 'n/d', 'k.a.'],
  ...['null', '(null)', '<null>', '#null!', '\\n', 'nil', 'none', 'missing', 'unknown', 'undefined'],
]);

/** True for an empty cell and the usual spellings of "no value". */
export function isMissing(text: string): boolean {
  return MISSING_SPELLINGS.has(text.trim().toLowerCase());
}

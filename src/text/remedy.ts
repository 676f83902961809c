// Pieces of a remedy that the user can paste as it stands.
import { printable } from './wording.js';

/** One word for a shell, however long. Its parts must be printable already. */
export function shellWord(text: string): string {
  return text.includes("'") && !/["$`\\!]/.test(text) ? `"${text}"` : `'${text.replaceAll("'", "'\\''")}'`;
}

const KEYWORD = /^(and|or|not|in|is|null|between|true|false)$/i;

/** A column's name as `--where` takes it. */
export function columnInExpression(name: string): string {
  if (/^[A-Za-z_]\w*$/.test(name) && !KEYWORD.test(name)) return name;
  return `"${printable(name).replaceAll('"', '""')}"`;
}

// Totals among the rows: at the top, after each group, or in a format whose reader does not leave them out.
import { hintsAtTotals, isSumOf } from '../../read/delimited/totals.js';
import { parseNumber } from '../../read/values/number.js';
import { columnInExpression, shellWord } from '../../text/remedy.js';
import { listOf, printable } from '../../text/wording.js';
import type { InputTable } from '../open-table.js';
import { isPreviewWhole } from './preview.js';

const SAMPLED_COLUMNS = 16;
const LONGEST_LABEL = 60;

/** Rows whose labels say so, and whose numbers are the sums of the run of rows above or below them, or of all. */
function labelledSums(rows: string[][], label: number): number[] {
  const marked = [...rows.keys()].filter((row) => hintsAtTotals(rows[row][label]));
  if (2 * marked.length > rows.length) return [];
  const plain = rows.filter((_, row) => !marked.includes(row));
  return marked.filter((row, at) =>
    [rows.slice((marked[at - 1] ?? -1) + 1, row), rows.slice(row + 1, marked[at + 1]), plain].some((others) =>
      isSumOf(rows[row], others),
    ),
  );
}

/** `where` is the filter that is given already. */
export function summaryRowsWarning(table: InputTable, where = ''): string | undefined {
  if (table.converted) return undefined;
  const fields = table.fields.slice(0, SAMPLED_COLUMNS);
  const labels = [...fields.keys()].filter((field) => fields[field].type === 'text').slice(0, 2);
  if (labels.length === 0) return undefined;
  const rows = table.reader.preview.map((cells) => fields.map((_, field) => cells[field] ?? ''));
  const ends = isPreviewWhole(table) && rows.length > 2 ? [0, rows.length - 1] : [];
  const sumsAtEnds = ends.filter((row) => isSumOf(rows[row], rows.toSpliced(row, 1)));
  for (const label of labels) {
    const found = [...new Set([...labelledSums(rows, label), ...sumsAtEnds])];
    const texts = [...new Set(found.map((row) => rows[row][label].trim()))];
    const isOwn = rows.every((cells, row) => found.includes(row) || !texts.includes(cells[label].trim()));
    const isLabel = (text: string): boolean => text.length <= LONGEST_LABEL && Number.isNaN(parseNumber(text));
    if (found.length === 0 || !isOwn || !texts.every(isLabel)) continue;
    const list = texts.map((text) => `'${printable(text).replaceAll("'", "''")}'`);
    if (list.some((text) => where.includes(text))) return undefined;
    const condition = `${columnInExpression(fields[label].name)} not in (${list.join(', ')})`;
    const remedy = where ? `add to --where: and ${condition}` : `give --where ${shellWord(condition)}.`;
    return `${table.name}: some rows hold the totals of others (${listOf(texts, 3)}), and are clustered with them. To leave them out, ${remedy}`;
  }
  return undefined;
}

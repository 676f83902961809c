// Finds how a text quotes its cells, if it does.
import { UsageError } from '../../errors.js';
import type { Syntax } from './dialect.js';
import { kindOf, type Sample, type SampleRecord, SampleTable, usualWidth } from './sample.js';

type Quoting = Pick<Syntax, 'quoting' | 'quote'>;

const NAMES = new Map(Object.entries({ double: '"', single: "'" }));

export function quotingOf(given: string, delimiter: string | undefined): Quoting {
  const mark = NAMES.get(given.toLowerCase()) ?? given;
  if (mark === '' || mark.toLowerCase() === 'none') return { quoting: false };
  if (!/^[!"$%&'*/:;<=>?@^_`|~]$/.test(mark) || delimiter?.includes(mark)) {
    throw new UsageError(
      `--quote must be none, or one sign such as " or ' that is not the delimiter, but is '${given}'.`,
    );
  }
  return mark === '"' ? { quoting: true } : { quoting: true, quote: mark };
}

function countBroken(table: SampleTable, isOdd: (cell: string) => boolean = () => false): number {
  const width = usualWidth(table);
  return table.records.filter((record) => record.count !== width || table.cells(record).some(isOdd)).length;
}

/** Backslash escapes are taken only where they mend rows that doubled quotes leave broken. */
export function withBestEscape(sample: Sample, from: number, syntax: Syntax): SampleTable {
  const table = new SampleTable(sample, from, syntax);
  const mark = syntax.quote ?? '"';
  if (!syntax.quoting || !sample.text.includes(`\\${mark}`)) return table;
  const escaped = new SampleTable(sample, from, { ...syntax, backslash: true });
  const isOdd = (cell: string): boolean => cell.startsWith(mark) && cell.includes(`\\${mark}`);
  return countBroken(escaped, isOdd) < countBroken(table, isOdd) ? escaped : table;
}

const isEnclosed = (cell: string, mark: string): boolean => {
  const text = cell.trim();
  return text.length > 1 && text.startsWith(mark) && text.endsWith(mark);
};

/** Whether the quotes that run over lines enclose nothing but whole rows. `plain` is the same text with no quoting. */
function hasStrayQuotes(quoted: SampleTable, plain: SampleTable): boolean {
  const width = usualWidth(plain);
  const runs = quoted.records.filter((record) => record.count < 0 || /[\r\n]/.test(quoted.line(record)));
  // A comma-separated file is expected to quote properly, and a quote that is open at the end may mean a cut file.
  const isFault = ({ count, start }: SampleRecord): boolean =>
    count < 0 && (quoted.syntax.delimiter === ',' || (plain.whole && start === plain.records.at(-1)?.start));
  if (runs.length === 0 || width < 2 || runs.some(isFault)) return false;
  const kindsOf = (record: SampleRecord): string[] => plain.cells(record).map(kindOf);
  return runs.every(({ start, end }) => {
    const lines = plain.records.filter((record) => record.start >= start && record.start < end);
    if (lines.some(({ count }) => count !== width)) return false;
    const kinds = lines.map(kindsOf);
    return kinds[0]?.some((_, column) => kinds.every((row) => row[column] === 'value')) ?? true;
  });
}

/** The sample under `syntax`, with the quoting that suits it best. */
export function withBestQuoting(sample: Sample, from: number, syntax: Syntax): SampleTable {
  const { text } = sample;
  const { delimiter } = syntax;
  const mayStray = ['\t', '|', ';'].includes(delimiter);
  if (text.includes('"')) {
    const quoted = withBestEscape(sample, from, syntax);
    if (!quoted.records.some((record) => record.count < 0 || /[\r\n]/.test(quoted.line(record))) && !mayStray)
      return quoted;
    const plain = new SampleTable(sample, from, { ...syntax, quoting: false });
    const quotesProperly = plain.records.some(
      (record) => plain.line(record).includes('"') && plain.cells(record).some((cell) => isEnclosed(cell, '"')),
    );
    if (quotesProperly) return quoted;
    if (hasStrayQuotes(quoted, plain)) return plain;
    if (quoted.records.length !== plain.records.length || countBroken(quoted) < countBroken(plain)) return quoted;
    return new SampleTable(sample, from, { ...quoted.syntax, strayQuotes: mayStray });
  }
  const table = new SampleTable(sample, from, mayStray ? { ...syntax, strayQuotes: true } : syntax);
  if (!text.includes(`${delimiter}'`) && !text.includes("\n'")) return table;
  const single = withBestEscape(sample, from, { ...syntax, quote: "'" });
  if (single.records.some(({ count }) => count < 0)) return table;
  const isQuotedValue = (cell: string): boolean =>
    isEnclosed(cell, "'") && kindOf(cell.trim().slice(1, -1)) === 'value';
  const isBetter = countBroken(single) < countBroken(table, isQuotedValue);
  return isBetter && single.records.length >= 0.9 * table.records.length ? single : table;
}

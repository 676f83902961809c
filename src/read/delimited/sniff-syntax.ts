// Finds the delimiter: the one that cuts the lines evenly, into cells that read as values.
import { UsageError } from '../../errors.js';
import type { ReaderOptions } from '../reader.js';
import type { Syntax } from './dialect.js';
import { kindOf, type Sample, type SampleRecord, SampleTable, uncommented, usualWidth } from './sample.js';
import { withAlignment } from './sniff-aligned.js';
import { quotingOf, withBestEscape, withBestQuoting } from './sniff-quotes.js';
import { withTail } from './sniff-tail.js';

/** In the order that settles a tie. The last stands for one cell to a line. */
const CANDIDATES = ['\t', ';', '|', ',', ' ', ''];
export const DELIMITER_NAMES = new Map([
  ['\t', 'tab'],
  [';', 'semicolon'],
  ['|', 'pipe'],
  [',', 'comma'],
  [' ', 'space'],
  ['', 'none'],
]);
const MAX_DELIMITER_BYTES = 8;
/** PostGIS starts a geometry so, and that semicolon divides no cells. */
const SRID = /\bSRID=\d+;/gi;
const SAMPLED_ROWS = 6;
const SAMPLED_CELLS = 64;

function namedDelimiter(given: string): string {
  const word = given
    .toLowerCase()
    .replace(/^\\t$/, 'tab')
    .replace(/^(white)?spaces?$|^\\s\+?$| +/, 'space');
  const delimiter = [...DELIMITER_NAMES].find(([, name]) => name === word)?.[0] ?? given;
  if (/["\r\n]|^ ./.test(delimiter) || Buffer.byteLength(delimiter) > MAX_DELIMITER_BYTES) {
    throw new UsageError(
      `--delimiter must be tab, space, none, or up to ${MAX_DELIMITER_BYTES} characters with no quote or line end.`,
    );
  }
  return delimiter;
}

function score(table: SampleTable): number {
  const { delimiter } = table.syntax;
  const width = usualWidth(table);
  if (delimiter !== '' && width === 1) return -1;
  const all = uncommented(table);
  const fitting = all.filter((record) => record.count === width);
  if (fitting.length === 0) return 0;
  if (delimiter === '' && /[,;|\t]/.test(table.line(fitting[0]).replace(/".*"/, '').replace(SRID, ''))) return 0.5;
  const first = all.indexOf(fitting[0]);
  const evenness = fitting.length / (all.length - first);
  const kindsOf = (record: SampleRecord): string[] => table.cells(record).slice(0, SAMPLED_CELLS).map(kindOf);
  const kinds = fitting
    .slice(fitting.length > 1 ? 1 : 0)
    .slice(-SAMPLED_ROWS)
    .flatMap(kindsOf);
  const values = kinds.filter((kind) => kind === 'value').length;
  const valueShare = values / Math.max(1, kinds.filter((kind) => kind !== 'missing').length);
  const hasHeader = !kindsOf(fitting[0]).includes('value');
  // Any text is even as one column, and prose has spaces, so these two must show values.
  const [top] = table.cells(fitting[0]);
  if (delimiter === '' && valueShare < 0.6) return 0.5;
  const penalty = delimiter === ' ' ? 0.6 * (1 - valueShare) : delimiter === '' && top.trim().includes(' ') ? 0.7 : 0;
  return 2 * evenness + valueShare + (hasHeader ? 0.3 : 0) - penalty - first / all.length;
}

export function sniffSyntax(sample: Sample, options: ReaderOptions): SampleTable {
  const { layout } = options;
  const marked = /^(?:\xef\xbb\xbf)*("?sep=(.)"?[,;\t]*(?=[\r\n]))?/i.exec(sample.text.toString('latin1', 0, 4096));
  const from = marked?.[0].length ?? 0;
  const declared = marked?.[2] && /[\t -!#-~]/.test(marked[2]) ? marked[2] : undefined;
  const given = options.delimiter === undefined ? (layout?.delimiter ?? declared) : namedDelimiter(options.delimiter);
  const quoting = options.quote === undefined ? { quoting: layout?.quoting ?? true } : quotingOf(options.quote, given);
  const syntaxOf = (delimiter: string): Syntax => ({ delimiter, ...quoting, backslash: false });
  const tableOf = (delimiter: string): SampleTable => {
    const isSettled = options.quote !== undefined || !quoting.quoting;
    const table = (isSettled ? withBestEscape : withBestQuoting)(sample, from, syntaxOf(delimiter));
    if (delimiter !== ' ' || layout) return table;
    const tailed = withTail(table, from);
    return tailed === table ? withAlignment(table, from) : tailed;
  };

  if (layout?.delimiterAt !== undefined && options.delimiter === undefined) {
    return new SampleTable(sample, from, { ...syntaxOf(''), delimiterAt: layout.delimiterAt });
  }
  if (given !== undefined) return tableOf(given);
  let best: { table: SampleTable; score: number } | undefined;
  const text = sample.text.toString('latin1').replace(SRID, '');
  for (const delimiter of CANDIDATES) {
    if (!text.includes(delimiter) && !(delimiter === ' ' && text.includes('\t'))) continue;
    if (delimiter === options.quote) continue;
    const table = tableOf(delimiter);
    const points = score(table);
    if (!best || points > best.score + 1e-9) best = { table, score: points };
  }
  return best?.table ?? new SampleTable(sample, from, syntaxOf(''));
}

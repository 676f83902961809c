// What stops the reading of a text, as sentences.
import { countOf, formatCount } from '../../text/wording.js';
import { type Dialect, MAX_COLUMNS, MAX_RECORD_BYTES } from './dialect.js';

const LIMIT = `${MAX_RECORD_BYTES >> 20} MiB`;
const MEND_QUOTE =
  'Close or remove the quote, or write it twice ("") inside a quoted cell. If the file quotes nothing, give --quote none.';

export const longLineMessage = (name: string, line: number): string =>
  `${name}, line ${line}: the line is longer than the limit of ${LIMIT}. Check that the file is a table with line ends.`;

export const manyColumnsMessage = (name: string): string =>
  `${name} has more than the limit of ${formatCount(MAX_COLUMNS)} columns. ` +
  'Check that each row is on its own line, or give --delimiter.';

/** Why a row is malformed. */
export const TOTALS_REASON = 'a totals row';
export const widthReason = (count: number, { headerLine, width }: Dialect): string =>
  `${countOf(count, 'field')} where ${headerLine ? 'the header has' : 'the other rows have'} ${width}`;

export const FAULTS = {
  longLine: longLineMessage,
  openQuote: (name: string, line: number): string =>
    `${name}, line ${line}: an unclosed quote runs to the end of the file, which may be cut short. ${MEND_QUOTE}`,
  longQuote: (name: string, line: number): string =>
    `${name}, line ${line}: an unclosed quote runs past the limit of ${LIMIT} for a row. ${MEND_QUOTE}`,
  strayQuote: (name: string, line: number): string =>
    `${name}, line ${line}: an unclosed quote runs into a later row. ${MEND_QUOTE}`,
  narrowRows: (name: string, line: number): string =>
    `${name}: from line ${line} on, most rows have far fewer fields than the header. Check the file, or give --delimiter.`,
};

export type Fault = keyof typeof FAULTS;

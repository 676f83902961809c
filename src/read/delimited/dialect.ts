// How a delimited text is cut into rows. assembly/records.ts follows these rules:
//
// - Any CR or LF outside quotes ends a record. Lines are numbered by `lineEnd`.
// - A quote opens a cell only at its start, after any spaces; elsewhere it is an ordinary character. Inside, `""` is a
//   quote. If other text follows the closing quote, the cell is taken as written up to the next delimiter, unless the
//   quotes ran over lines, which is an error, as is a quote that never closes.
// - These are not rows: a record whose cells are all blank, a repeat of the header line, a line that starts with three
//   backticks, and a comment.
// - A line that starts with `#` is a comment if a space follows, or its number of fields does not fit, or
//   `startsWithValue` holds and the next character is neither a capital nor `#` (as in #N/A).
// - A row fits when it has `leastWidth` to `width` fields, not counting blank ones past `width`. Any other is malformed.
// - With `totals`, a last row that holds only numbers and a word such as "Total" is malformed. With
//   `totalsRows`, those are instead.

/** The longest record, with any lines inside its quotes. */
export const MAX_RECORD_BYTES = 16 << 20;
export const MAX_COLUMNS = 16_384;

export interface Syntax {
  /** A space stands for any run of spaces and tabs. Empty when each line is one cell. */
  delimiter: string;
  /** Each line's delimiter is its byte at this index. */
  delimiterAt?: number;
  quoting: boolean;
  /** One ASCII character, when it is not `"`. */
  quote?: string;
  /** A quote that its line does not close is an ordinary character, if that line and the next are then whole rows. */
  strayQuotes?: boolean;
  /**
   * In spaced text, the columns from `from` on hold words and spaces. `starts` are their offsets in characters.
   * From 0, the whole line is laid out in columns, and `starts` are the borders between them.
   */
  tail?: { from: number; starts: number[] };
  /** Inside quotes `\"` and `\\` are escapes too, as Spark writes them. */
  backslash: boolean;
}

/** Plain data, so that it can be sent to a thread or to another machine. */
export interface Dialect extends Syntax {
  /** As iconv-lite names it. Cells are cut after decoding to UTF-8. */
  encoding: string;
  lineEnd: '\n' | '\r';
  /** Where the rows start, in bytes of UTF-8 from the start of the text, a byte-order mark included. */
  dataStart: number;
  /** The header as it was written; empty when there is none. */
  headerLine: string;
  width: number;
  leastWidth: number;
  /** The first column holds numbers or times. */
  startsWithValue: boolean;
  /** Spaces around unquoted text belong to the layout, as in `a, b, c`, and are dropped. */
  padded: boolean;
  totals: boolean;
  /** The cells of the rows near the end that were found to sum up the others, whatever their labels. */
  totalsRows?: string[][];
  /** Those are more than just the last row. */
  hasTrailer?: boolean;
}

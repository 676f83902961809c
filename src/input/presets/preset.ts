// What a dataset adapter may say. A new one is a file beside this, and a line in recognise.ts.
import type { ScaleMode } from '../../options.js';
import type { TextLayout } from '../../read/reader.js';

/** A field that is a time, though it may not look like one. */
export interface TimeField {
  name: RegExp;
  /** For a time written as a number: its milliseconds since 1970, or NaN. */
  fromNumber?(value: number): number;
}

/** A text field that is cut from another, and follows the input's own. */
export interface AddedField {
  name: string;
  from: string;
  cut(text: string): string;
}

export interface Preset {
  name: string;
  /** Completes "Read as", and says what the preset does. */
  summary: string;
  credit: string;
  /** Recognises a data line of a file that has no header. */
  line?: RegExp;
  /** Recognises a table that has all these columns. */
  columns?: string[];
  /** How to cut the text, given its first lines. With `line`, it is asked only when they match. */
  layout?(lines: string[]): TextLayout | undefined;
  times?: TimeField[];
  added?: AddedField[];
  position?: { lat: string; lon: string } | { zip: string };
  /** Clustered in place of a position: each one's name and expression. */
  features?: Record<string, string>;
  scale?: ScaleMode;
  /** Rows for which this expression is true are filtered. */
  drop?: string;
  dropZero?: boolean;
}

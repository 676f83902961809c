// JSON's marks, the limits on its values, and what is said when a text breaks either.
import { DataError } from '../../errors.js';
import { Damage, explainDamage } from '../../table/open/damage.js';
import { printable, quote } from '../../text/wording.js';

export const MAX_JSON_DEPTH = 100;
export const MAX_VALUE_BYTES = 128 * 2 ** 20;

export const LINE_FEED = 0x0a;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;

/** A square bracket differs from its curly twin only in the bit 0x20. */
export const opens = (byte: number): boolean => (byte | 0x20) === OPEN_OBJECT;
export const closes = (byte: number): boolean => (byte | 0x20) === OPEN_OBJECT + 2;

/** The input is past a limit. The message completes "The file ...". */
export class JsonLimit extends Error {}

export const tooDeep = (): JsonLimit => new JsonLimit(`nests values over ${MAX_JSON_DEPTH} deep, which is the limit`);
export const tooLong = (): JsonLimit =>
  new JsonLimit(`holds one value of over ${MAX_VALUE_BYTES / 2 ** 20} MiB, which is the limit`);
export const CUT_SHORT = 'it ends in the middle of a value';

/** What is wrong, in words that go before and after the number of a line, if that is known. */
export interface SyntaxFault {
  before: string;
  line?: number;
  after?: string;
}

/** `lines` lie above the text that the fault was found in. */
export const damageOf = ({ before, line, after = '' }: SyntaxFault, lines = 0): Damage =>
  new Damage(line === undefined ? before + after : `${before}line ${lines + line}${after}`);

/** What `JSON.parse` said of a text that starts on `line`. */
export function parseFault({ message }: Error, text: string, line?: number): SyntaxFault {
  const [cause, position] = message.split(/ in JSON at position (\d+)/);
  // Without a position, the message quotes the place itself.
  if (position === undefined) return { before: message.replace(/[\s\p{Cc}]+/gu, ' ') };
  const passed = text.slice(0, Number(position));
  const after = `, after ${quote(passed.slice(-40).replace(/\s+/g, ' '))}`;
  if (line === undefined) return { before: printable(cause), after };
  return { before: `${printable(cause)} on `, line: line + passed.split('\n').length - 1, after };
}

export function explainJson(name: string, error: unknown): unknown {
  if (!(error instanceof JsonLimit)) return explainDamage(name, 'JSON', error);
  return new DataError(`${name} ${error.message}. Write it as JSON Lines with one flat record to a line.`);
}

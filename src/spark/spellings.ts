// The cells that the executors could not read, given to the parsers that the local engine uses.
import { DataError } from '../errors.js';
import { cellParser, isUnreadable } from '../read/values/cell.js';
import { ambiguousDateError } from '../read/values/read-as.js';
import { dateOrderOf } from '../read/values/time.js';
import { formatCount, quote } from '../text/wording.js';
import { MOST_SPELLINGS, type Style } from './job.js';

function settleDateOrder(style: Style, texts: readonly string[], place: string): void {
  const orders = texts.map(dateOrderOf);
  const proven = (['dmy', 'mdy'] as const).filter((order) => orders.includes(order));
  if (proven.length === 2) {
    throw new DataError(`${place}some dates have the day first and some the month. Give --date-order dmy or mdy.`);
  }
  if (proven.length === 0 && orders.includes('either'))
    throw ambiguousDateError(texts[orders.indexOf('either')], place);
  style.dateOrder = proven[0];
}

/** Adds what `unknown` means to the styles. True when a row's code may change, since they passed for unreadable. */
export function learnSpellings(styles: Style[], unknown: readonly Record<string, string[]>[], input: string): boolean {
  let learnt = false;
  let count = 0;
  for (const [index, style] of styles.entries()) {
    const texts = [...new Set(unknown.flatMap((byStyle) => byStyle[index] ?? []))];
    const place = `${input}, column ${quote(style.name)}: `;
    count += texts.length + Object.keys(style.spellings).length;
    if (count > MOST_SPELLINGS) {
      throw new DataError(
        `${place}over ${formatCount(MOST_SPELLINGS)} different cells are not plain decimals or ISO 8601 times, such ` +
          `as ${quote(texts[0] ?? '')}, which is the Spark engine's limit. Check the column, or leave out --engine spark.`,
      );
    }
    if (style.as === 'time' && !style.dateOrder) settleDateOrder(style, texts, place);
    const parse = cellParser(style.as, style);
    for (const text of texts) {
      const value = parse(text);
      if (Number.isNaN(value) && isUnreadable(text)) continue;
      style.spellings[text] = String(value);
      learnt = true;
    }
  }
  return learnt;
}

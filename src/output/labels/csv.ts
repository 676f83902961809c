import { csvLine, FORMULA, HARMLESS, LONGEST_HARMLESS } from '../../files/csv-cell.js';
import { spelledCells, TEXT_PART } from './cell-types.js';
import { labelFields, type OpenFormatter } from './format.js';
import { columnNames } from './rows.js';

/** JavaScript's `\s`, which in Rust's regex-lite would be ASCII alone. */
const SPACE = '[\t-\r \u00a0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff]';

const GUARD = {
  formula: FORMULA.source.replaceAll('\\s', SPACE),
  harmless: HARMLESS.source,
  longestHarmless: LONGEST_HARMLESS,
};

export const openCsvLabels: OpenFormatter = async (layout) => ({
  encoding: { csv: { guard: layout.rawText ? undefined : GUARD } },
  columns: labelFields(layout).map((field) => ({ ...spelledCells(field), source: field.source })),
  limit: TEXT_PART,
  start(file) {
    file.put(Buffer.from(csvLine(columnNames(layout), layout.rawText)));
    return { append: (part) => file.append(part), finish: () => file.finish() };
  },
});

// Which rows and columns are read, and how.
import { CELLS } from './cells.js';
import {
  type ColumnRef,
  column,
  columns,
  input,
  isColumn,
  isText,
  oneOf,
  onSpark,
  path,
  text,
  toggle,
  values,
  whole,
} from './declare.js';
import { GIS } from './gis.js';
import { ATTRIBUTES, GEO_WEIGHT } from './mixed.js';

const PRESETS = ['hail', 'devicestatus', 'dbpedia', 'flights', 'arcos', 'none'];

const box = values<readonly number[] | string>(
  'four numbers: west, south, east, north',
  (value) => isText(value) || Array.isArray(value),
);
const sheet = values<ColumnRef>('the name of a worksheet, or its number from 1', isColumn);

export const INPUT = onSpark({
  lat: input(column, 'C', 'The latitude column, by name or by number from 1. Detected when left out.'),
  lon: input(column, 'C', 'The longitude column.'),
  point: input(column, 'C', 'One column that holds the position: a geometry, WKT or a pair.'),
  pointOrder: input(
    oneOf('latlon', 'lonlat', 'yx'),
    'NAME',
    'The order of a bare pair in that column, or yx for a geometry that has latitude first.',
  ),
  zip: input(column, 'C', 'A column of US ZIP codes to use as the position.'),
  ...GIS,
  columns: input(columns, 'a,b,c', 'Cluster these columns of numbers, or of lists of numbers, instead of a position.'),
  ...ATTRIBUTES,
  preset: input({ ...text, choices: PRESETS }, 'NAME', 'The dataset adapter. Recognised when left out.'),
  where: input(text, 'EXPR', `Keep matching rows, as in "SEVPROB > 0 and WSR_ID != 'KMHX'".`),
  weight: input(text, 'EXPR', `Each row's weight, as in "MAXSIZE * PROB".`),
  bbox: input(box, 'W,S,E,N', 'Keep rows inside the box. W > E crosses the antimeridian.'),
  dropZero: input(toggle, '', 'Filter rows at exactly 0,0.'),
  sample: input(whole(1), 'N', 'Use a uniform seeded sample of N rows.', { spark: 'Use every row' }),
  strict: input(toggle, '', 'Stop at the first rejected row.'),
  rejects: input(path, 'FILE', 'Write every rejected row with its file, line and reason.', {
    writes: true,
    spark: 'Find the first with --strict',
  }),
  sheet: input(sheet, 'NAME', 'The worksheet of an xlsx file, by name or by number from 1.'),
  delimiter: input(text, 'CHAR', 'The field delimiter. Detected when left out.'),
  encoding: input(text, 'NAME', 'The text encoding. Detected when left out.'),
  header: input(toggle, '', 'Whether the first row names the columns. Detected when left out.', { negatable: true }),
  decimal: input(text, 'CHAR', 'The decimal mark, a point or a comma. Detected when left out.'),
  dateOrder: input(oneOf('dmy', 'mdy'), 'NAME', 'How to read a date such as 03/04/2020.'),
  ...CELLS,
});

/** What a saved model settles by itself, so that `predict` and `compare` do not take it. */
export const FRAME = onSpark({
  scale: input(oneOf('none', 'minmax', 'standard'), 'NAME', 'How to scale --columns. Default none.'),
  ...GEO_WEIGHT,
});

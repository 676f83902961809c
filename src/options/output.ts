// What a job writes.
import { columns, isText, oneOf, onSpark, output, path, text, toggle, type Unchecked, values } from './declare.js';

const writes = true;
const pathOrTrue = values<string | boolean>('a path, or true', (value) => isText(value) || typeof value === 'boolean');

const writesCsv = ({ labels, centers, split }: Unchecked): boolean =>
  split !== undefined ||
  [labels, centers].some((path) => isText(path) && !/\.(arrow|feather|parquet|geojson)$/i.test(path));

export const MODEL = onSpark({
  model: output(path, 'FILE.json', 'Write the result, for predict, compare and --init.', { writes }),
});

export const KEEP = onSpark({
  keep: output(columns, 'a,b', 'The input columns that labels carry. Default: all.', {
    idle: ({ labels, split, output }) => ![labels, split, output].some(isText) && 'no --labels or --split is written',
  }),
});

export const FILES = onSpark({
  centers: output(path, 'FILE', 'Write the centres: .csv or .geojson.', { writes }),
  /** A path to write, or true for `labels` on the result. */
  labels: output(
    pathOrTrue,
    'FILE',
    'Write the used rows with their clusters: .csv, .arrow, .parquet, .geojson, or -.',
    {
      writes,
    },
  ),
  split: output(path, 'DIR', 'Write one labels file per cluster, and the centres.', {
    spark: 'Write --labels, which has the cluster of every row',
  }),
  splitFormat: output(
    oneOf('csv', 'arrow', 'parquet', 'geojson'),
    'NAME',
    'The format of the files in --split. Default csv.',
    { lacks: ({ split }) => !split && '--split DIR' },
  ),
  geometry: output(toggle, '', 'Give Parquet and Arrow labels a point geometry, for GIS tools.', {
    spark: "Make the points from the labels' latitude and longitude",
  }),
  rawText: output(toggle, '', 'In CSV, do not guard text that a spreadsheet would run as a formula.', {
    idle: (given) => !writesCsv(given) && 'no CSV is written',
  }),
});

export const PICTURES = onSpark({
  report: output(path, 'FILE.html', 'Write an interactive page.', { writes }),
  plot: output(path, 'FILE', 'Write a .png or .svg picture.', { writes }),
  title: output(text, 'TEXT', 'The title of the page or picture.', {
    idle: ({ report, plot }) => !report && !plot && 'no --report or --plot is written',
  }),
});

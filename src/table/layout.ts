// What a converted file remembers. It is one JSON value in the Arrow schema's metadata.
import { DataError } from '../errors.js';
import type { ScaleMode } from '../options.js';
import { isPlain, type Recipe, type RowCounts, widthOf } from '../result.js';

const NEWEST_FORMAT = 2;
export const LAYOUT_KEY = 'geocluster';
export const SOURCE_ROW = 'source_row';

export interface Layout {
  format: number;
  /** The result's `columns`: `['lat', 'lon']` for positions. */
  columns: string[];
  /** The values of its categories are known last, as `rows` is. */
  recipe: Recipe;
  scale: ScaleMode;
  /** The Float64 fields that hold the clustered values, one for each of `columns`, and then each category's codes. */
  pointFields: string[];
  /** The `--weight` expression, and the Float64 field that holds its values. */
  weight?: { expression: string; field: string };
  /** The Int64 field with each row's place in the input: `source_row`, unless the input had a column of that name. */
  sourceRowField: string;
  /** The fields that were not columns of the input, `sourceRowField` among them. */
  addedFields: string[];
  /** The input's counts; the file holds `used` rows. Known last, so only the schema in the file's footer has them. */
  rows?: RowCounts;
  credit?: string;
}

/** A reader of format 1 would misread attributes, categories and the cosine distance. */
export const layoutFormat = (recipe: Recipe): number => (isPlain(recipe) ? 1 : NEWEST_FORMAT);

export function layoutMetadata(layout: Omit<Layout, 'format'>): Map<string, string> {
  return new Map([[LAYOUT_KEY, JSON.stringify({ format: layoutFormat(layout.recipe), ...layout })]]);
}

const isNames = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((name) => typeof name === 'string');

function addsUp({ read, used, filtered, rejected }: RowCounts): boolean {
  const isCount = (count: number): boolean => Number.isSafeInteger(count) && count >= 0;
  return [read, used, filtered, rejected].every(isCount) && read === used + filtered + rejected;
}

function isRecipe({ recipe, columns }: Layout): boolean {
  const { kind, geoWeight, categories = [], distance } = Object(recipe) as Recipe;
  const isCategories =
    Array.isArray(categories) && categories.every((one) => isNames([one?.column]) && isNames(one.values));
  if (!isCategories) return false;
  const width = widthOf({ columns, recipe: { kind, categories } });
  if (kind === 'columns') return width > 0 && geoWeight === undefined && (distance ?? 'cosine') === 'cosine';
  const isShare = typeof geoWeight === 'number' && geoWeight >= 0 && geoWeight <= 1;
  return kind === 'position' && !distance && columns.length >= 2 && (width > 2 ? isShare : geoWeight === undefined);
}

function isSound(layout: Layout): boolean {
  const { columns, recipe, scale, pointFields, weight, sourceRowField, addedFields, rows, credit } = layout;
  return (
    [columns, pointFields, addedFields, [sourceRowField, credit ?? '']].every(isNames) &&
    isRecipe(layout) &&
    layout.format === layoutFormat(recipe) &&
    widthOf(layout) === pointFields.length &&
    ['none', 'minmax', 'standard'].includes(scale) &&
    (weight === undefined || isNames([weight?.expression, weight?.field])) &&
    (rows === undefined || (rows !== null && addsUp(rows)))
  );
}

/** Undefined for a file that `convert` did not write. `name` is the file as messages name it. */
export function readLayout(metadata: ReadonlyMap<string, string> | undefined, name: string): Layout | undefined {
  const stored = metadata?.get(LAYOUT_KEY);
  if (stored === undefined) return undefined;
  let layout: Layout | undefined;
  try {
    layout = JSON.parse(stored);
  } catch {}
  if (layout && layout.format > NEWEST_FORMAT) {
    throw new DataError(
      `${name} has format ${layout.format}, and this geocluster reads up to format ${NEWEST_FORMAT}. ` +
        'Upgrade geocluster, or convert the original again.',
    );
  }
  if (layout && isSound(layout)) return layout;
  throw new DataError(`${name} is damaged: its geocluster metadata cannot be read. Convert the original again.`);
}

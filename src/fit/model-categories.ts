// Checks the parts of a saved model that mix a position with other columns, or that hold categories.
import { isObject, type Unchecked } from '../options/declare.js';
import type { Category } from '../result.js';

const isShare = (value: unknown): boolean => typeof value === 'number' && value >= 0 && value <= 1 + 1e-9;
const isDistinctTexts = (texts: unknown): boolean =>
  Array.isArray(texts) && texts.every((text) => typeof text === 'string') && new Set(texts).size === texts.length;

function isCategories(value: unknown): value is Category[] {
  if (!Array.isArray(value) || value.length === 0) return false;
  const hasValues = value.every((category) => isDistinctTexts(category?.values) && category.values.length > 0);
  return hasValues && isDistinctTexts(value.map(({ column }) => column));
}

function sharesFault(categories: readonly Category[], clusters: readonly Unchecked[]): string | undefined {
  for (const { column, values } of categories) {
    const known = new Set(values);
    const id = clusters.findIndex(({ categories: all }) => {
      const shares = isObject(all) && Object.hasOwn(all, column) ? all[column] : undefined;
      return !(
        isObject(shares) && Object.entries(shares).every(([value, share]) => known.has(value) && isShare(share))
      );
    });
    if (id >= 0) return `cluster ${id} lacks the shares of the values of ${JSON.stringify(column)}`;
  }
  return undefined;
}

/** For a model whose columns, centres and scaling are otherwise sound. */
export function mixedFault(model: Unchecked, positions: boolean): string | undefined {
  const { geoWeight, categories } = Object(model.input);
  const { columns, clusters, scaling, distance } = model as Unchecked & { columns: string[]; clusters: Unchecked[] };
  if (categories !== undefined && !isCategories(categories)) {
    return 'its "input.categories" is not a list of columns with their values';
  }
  if (columns.length === 0 && !categories) return 'its "columns" is empty';
  if (distance === 'cosine' && categories) return 'its "distance" does not suit its categories';
  const directionless =
    distance === 'cosine' ? clusters.findIndex(({ center }) => !(center as number[]).some(Boolean)) : -1;
  if (directionless >= 0) return `the centre of cluster ${directionless} is all zeros, which has no cosine`;
  const isMixed = positions && (columns.length > 2 || categories !== undefined);
  if (isMixed ? !isShare(geoWeight) : geoWeight !== undefined)
    return 'its "input.geoWeight" does not suit its "columns"';
  if (isMixed && distance === 'great-circle') return 'its "distance" does not suit its "columns"';
  const apart: unknown = Object(scaling).categories ?? [];
  const isLength = (value: unknown): boolean => typeof value === 'number' && value >= 0 && value <= 1e100;
  const isScaled = Array.isArray(apart) && apart.length === (categories?.length ?? 0) && apart.every(isLength);
  if (isMixed && !(scaling && isScaled)) return 'its "scaling" lacks a factor for each column and category';
  return categories && sharesFault(categories, clusters);
}

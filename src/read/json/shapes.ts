// Where the records lie in a JSON document, and what their items are called.
import { isGeoJsonGeometry } from '../../table/geometry.js';
import { namedAxis } from '../header/names.js';
import type { ReaderOptions } from '../reader.js';

export type JsonObject = Record<string, unknown>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
export const isContainer = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Lists that describe the records. */
export const ABOUT_RECORDS = /(^|\.)(fields|columns|cols|headers?|links)$|^meta(data)?\.|^index$/;
/** pandas' index when it is numbers or dates. */
const INDEX_KEY = /^-?\d+(\.\d+)?$|^\d{4}-\d\d/;
const NAMES_KEY = /^(fields|columns|cols|headers?|(col(umn)?|field)_?names)$/i;
const SAMPLED_KEYS = 20;

/** Whether each of the lists holds one type of value, while the lists differ. */
function differInType(lists: unknown[][]): boolean {
  const types = lists.map((cells) => new Set(cells.filter((cell) => cell !== null).map((cell) => typeof cell)));
  return types.every(({ size }) => size <= 1) && new Set(types.flatMap((set) => [...set])).size > 1;
}

/** In an object of objects with the same keys, whether the outer keys name the columns. */
function hasColumnsOutside(document: Record<string, JsonObject>, inner: string[], options: ReaderOptions): boolean {
  const outer = Object.keys(document);
  const asked = [options.columns ?? []].flat().join().toLowerCase().split(',');
  const signs: ((keys: string[]) => boolean)[] = [
    (keys) => keys.some((key) => asked.includes(key.toLowerCase()) && !INDEX_KEY.test(key)),
    (keys) => keys.filter((key) => namedAxis(key) || /^[xy]$/i.test(key)).length >= 2,
    (keys) => !keys.every((key) => INDEX_KEY.test(key)),
  ];
  const sign = signs.find((holds) => holds(outer) !== holds(inner));
  if (sign) return sign(outer);
  const [someOuter, someInner] = [outer, inner].map((keys) => keys.slice(0, SAMPLED_KEYS));
  if (differInType(someOuter.map((name) => someInner.map((key) => document[name][key])))) return true;
  if (differInType(someInner.map((key) => someOuter.map((name) => document[name][key])))) return false;
  return INDEX_KEY.test(inner[0]) || (inner.length > SAMPLED_KEYS && inner.length > outer.length);
}

/** `{"lat": [1, 2]}`, or pandas' `{"lat": {"a": 1, "b": 2}}`, turned into one object a row. */
function rowsOfColumns(document: JsonObject, options: ReaderOptions): JsonObject[] | undefined {
  const columns = Object.entries(document) as [string, JsonObject][];
  if (columns.length === 0 || ('columns' in document && 'data' in document)) return undefined;
  if (!columns.every(([, cells]) => isContainer(cells))) return undefined;
  const keys = Object.keys(columns[0][1]);
  const fits = (cells: object): boolean =>
    Object.keys(cells).length === keys.length && keys.every((key) => key in cells);
  if (keys.length === 0 || !columns.every(([, cells]) => fits(cells))) return undefined;
  const isCounted = keys.every((key) => /^\d+$/.test(key));
  if (isCounted && columns.every(([, cells]) => Object.values(cells).every(isContainer))) return undefined;
  if (!isCounted && !hasColumnsOutside(document as Record<string, JsonObject>, keys, options)) return undefined;
  return keys.map((key) => ({
    ...(!isCounted && { key }),
    ...Object.fromEntries(columns.map(([name, cells]) => [name, cells[key]])),
  }));
}

/** The arrays of objects or arrays that are reached through objects alone, longest first. */
export function listsIn(value: unknown, path = ''): { path: string; list: unknown[] }[] {
  if (Array.isArray(value)) return isContainer(value[0]) ? [{ path, list: value }] : [];
  if (!isObject(value)) return [];
  const lists = Object.entries(value).flatMap(([name, member]) => listsIn(member, path ? `${path}.${name}` : name));
  const rank = ({ path, list }: (typeof lists)[number]): number => (ABOUT_RECORDS.test(path) ? 0 : list.length);
  return lists.sort((a, b) => rank(b) - rank(a));
}

/** The records of an input that is one value. */
export function recordsOf(document: unknown, options: ReaderOptions = {}): unknown[] {
  if (Array.isArray(document)) return document.length === 0 || document.some(isContainer) ? document : [document];
  if (!isObject(document) || document.type === 'Feature' || isGeoJsonGeometry(document)) return [document];
  if (Array.isArray(document.features) && document.features.every(isContainer)) return document.features;
  const members = Object.entries(document);
  const isKeyed = members.length > 0 && members.every(([, member]) => isObject(member));
  const arePlaces = isKeyed && members.every(([, member]) => Object.keys(member as object).some(namedAxis));
  const list =
    rowsOfColumns(document, options) ?? (arePlaces && members.length > 1 ? [] : listsIn(document)[0]?.list) ?? [];
  if (list.length > 0) return list;
  return isKeyed && members.length > 1
    ? members.map(([key, member]) => ({ key, ...(member as JsonObject) }))
    : [document];
}

/** Socrata's own columns, such as `position`, have a field name that starts with a colon. */
function nameOf(column: unknown): unknown {
  if (!isObject(column)) return typeof column === 'number' ? undefined : column;
  const { fieldName, name, id, label } = column;
  return typeof fieldName === 'string' && fieldName.startsWith(':') ? fieldName : (name ?? fieldName ?? id ?? label);
}

/** The names that pandas, Socrata and many other APIs put beside rows that are arrays. The outermost list wins. */
export function itemNamesOf(document: unknown): string[] | undefined {
  if (!isObject(document)) return undefined;
  for (const [key, member] of Object.entries(document)) {
    const names = Array.isArray(member) && NAMES_KEY.test(key) ? member.map(nameOf) : [];
    if (names.length > 0 && names.every((name) => typeof name === 'string')) return names;
  }
  return Object.values(document).slice(0, SAMPLED_KEYS).map(itemNamesOf).find(Boolean);
}

// Finds the records in parsed JSON, and lays each out as named cells.
import { isGeoJsonGeometry } from '../../table/geometry.js';
import { fromEsriJson } from '../geometry/geojson.js';
import { type LooseBatch, NestedJson } from '../typed/loose-columns.js';
import { isContainer, isObject, itemNamesOf, type JsonObject } from './shapes.js';
import { JsonLimit, MAX_JSON_DEPTH, tooDeep } from './syntax.js';

export const MAX_JSON_COLUMNS = 16_384;
const MOST_SYSTEMS = 100;

/** Spelled out, the digits let the engine skip ahead, which it does not do for `{16}`. */
const LONG_INTEGER = new RegExp(`${'\\d'.repeat(16)}(?<![.\\d"]\\d{16})`);
const LOOSE_TOKEN = /"[^"\\]*(?:\\.?[^"\\]*)*"?|,(?=\s*[\]}])|-?Infinity|NaN|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;

/** `JSON.parse`, but integers too long for a double become text, Python's NaN is null, and a list may end in a comma. */
export function parseJson(text: string): unknown {
  if (!LONG_INTEGER.test(text)) {
    try {
      return JSON.parse(text);
    } catch (error) {
      if (!/NaN|Infinity|,\s*[\]}]/.test(text)) throw error;
    }
  }
  const mend = (token: string): string => {
    if (token === ',') return ' ';
    if (/^-?[IN]/.test(token)) return 'null';
    return /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  };
  return JSON.parse(text.replace(LOOSE_TOKEN, mend));
}

function declaredCrs(value: unknown): unknown {
  return isObject(value) ? (value.crs ?? value.spatialReference ?? value.coordRefSys) : undefined;
}

export function featuresOf(value: unknown): unknown[] | undefined {
  return isObject(value) && value.type === 'FeatureCollection' && Array.isArray(value.features)
    ? value.features
    : undefined;
}

function checkDepth(value: unknown, depth: number): void {
  if (!isContainer(value)) return;
  if (depth >= MAX_JSON_DEPTH) throw tooDeep();
  for (const member of Array.isArray(value) ? value : Object.values(value)) checkDepth(member, depth + 1);
}

/** The names that lead to a column's cells. The features' own geometry has none. */
export type ColumnPath = string[];

export const pathKey = (path: ColumnPath): string => JSON.stringify(path);

/** A layout of some of the records, as plain data. */
export interface LayoutSummary extends Pick<RecordLayout, 'names' | 'paths' | 'named' | 'hasHeader' | 'systems'> {
  kinds: number[];
}

/** A name and the names below it. Walking this tree spares joining `outer.inner` for every row. */
interface Key {
  name: string;
  path: ColumnPath;
  column?: number;
  inner?: Map<string, Key>;
}

/** Gives each name a column, in the order in which names first appear. */
export class RecordLayout {
  /** TopoJSON whose coordinates count steps on a grid, and would pass for degrees. */
  isQuantised = false;
  readonly names: string[] = [];
  readonly paths: ColumnPath[] = [];
  /** The column of the features' own geometry. */
  geometry?: number;
  /** False while every record has been an array. */
  named = false;
  readonly systems = new Set<string>();
  hasHeader = false;
  private itemNames?: string[];
  private readonly root: Key = { name: '', path: [] };
  private readonly geometryKey: Key = { name: 'geometry', path: [] };

  noteCrs(value: unknown): void {
    const crs = declaredCrs(value);
    if (crs !== undefined && this.systems.size < MOST_SYSTEMS) this.systems.add(JSON.stringify(crs));
  }

  summary(kinds: number[]): LayoutSummary {
    const { names, paths, named, hasHeader, systems } = this;
    return { names, paths, named, hasHeader, systems, kinds };
  }

  /** Adds the layout of the records that come next. Returns each of its columns' place here, or -1. */
  merge({ names, paths, named, hasHeader, systems, kinds }: LayoutSummary): number[] {
    this.named ||= named;
    this.hasHeader ||= hasHeader;
    for (const system of systems) if (this.systems.size < MOST_SYSTEMS) this.systems.add(system);
    return paths.map((path, own) => {
      if (path.length === 0) {
        this.geometry = this.columnOf(this.geometryKey);
        return this.geometry;
      }
      const key = path.reduce((outer, name) => this.keyOf(outer, name), this.root);
      // Its nulls stand for an object that earlier records have.
      if (!kinds[own] && key.inner) return -1;
      const column = this.columnOf(key);
      if (hasHeader) this.names[column] = names[own];
      return column;
    });
  }

  /** What lies around the records: a CRS, or the names that pandas and many APIs put beside rows of arrays. */
  noteDocument(document: unknown): void {
    this.noteCrs(document);
    this.isQuantised ||= isObject(document) && document.type === 'Topology' && isObject(document.transform);
    const names = this.named ? undefined : itemNamesOf(document);
    // A long document's rows come before it. Otherwise the names wait, since records that are objects have their own.
    if (names && this.names.length > 0) this.nameItems(names);
    else this.itemNames = names;
  }

  /** Takes a first row of words as the names of the items of later rows. */
  takeHeader(record: unknown, header: boolean | undefined): boolean {
    const isWord = (cell: unknown): boolean => typeof cell === 'string' && !/^\s*[+-]?\.?\d/.test(cell);
    if (!Array.isArray(record) || record.length === 0 || !(header ?? record.every(isWord))) return false;
    if (header === undefined && (this.named || this.itemNames) && !this.hasHeader) return false;
    this.hasHeader = true;
    this.nameItems(record.map(String));
    return true;
  }

  private nameItems(names: string[]): void {
    this.named = true;
    for (const [index, name] of names.entries()) this.names[this.columnOf(this.itemKey(index))] = name;
  }

  private itemKey(index: number): Key {
    return this.keyOf(this.root, `column_${index + 1}`);
  }

  private columnOf(key: Key): number {
    if (key.column !== undefined) return key.column;
    if (this.names.length === MAX_JSON_COLUMNS) {
      throw new JsonLimit(`has over ${MAX_JSON_COLUMNS} different keys, which is the limit`);
    }
    this.paths.push(key.path);
    key.column = this.names.push(key.name) - 1;
    return key.column;
  }

  private keyOf(outer: Key, name: string): Key {
    outer.inner ??= new Map();
    let key = outer.inner.get(name);
    if (!key) {
      key = { name: outer === this.root ? name : `${outer.name}.${name}`, path: [...outer.path, name] };
      outer.inner.set(name, key);
    }
    return key;
  }

  private addValue(batch: LooseBatch, key: Key, value: unknown, depth: number): void {
    if (!isContainer(value)) {
      // A null that stands for a whole object needs no column of its own.
      if (value !== null || !key.inner) batch.set(this.columnOf(key), value as string | number | boolean | null);
    } else if (Array.isArray(value)) {
      checkDepth(value, depth);
      batch.set(this.columnOf(key), new NestedJson(JSON.stringify(value)));
    } else if (isGeoJsonGeometry(value)) {
      checkDepth(value, depth);
      this.noteCrs(value);
      batch.set(this.columnOf(key), value);
    } else {
      if (depth >= MAX_JSON_DEPTH) throw tooDeep();
      for (const name in value) this.addValue(batch, this.keyOf(key, name), (value as JsonObject)[name], depth + 1);
    }
  }

  private addGeometry(batch: LooseBatch, geometry: unknown): void {
    if (!isObject(geometry)) return;
    this.geometry = this.columnOf(this.geometryKey);
    this.noteCrs(geometry);
    checkDepth(geometry, 1);
    const known = isGeoJsonGeometry(geometry) ? geometry : fromEsriJson(geometry);
    batch.set(this.geometry, known ?? JSON.stringify(geometry));
  }

  /** Fills the batch's current row. Returns the reason when the value is no record. */
  add(batch: LooseBatch, record: unknown): string | undefined {
    if (Array.isArray(record)) {
      if (this.itemNames && !this.named) this.nameItems(this.itemNames);
      record.forEach((cell, index) => {
        this.addValue(batch, this.itemKey(index), cell, 1);
      });
      return undefined;
    }
    if (!isObject(record)) return 'the value is not an object or an array';
    this.named = true;
    const isGeoJson = record.type === 'Feature' || ('geometry' in record && isObject(record.properties));
    if (isGeoJsonGeometry(record)) this.addGeometry(batch, record);
    else if (!isGeoJson && !('geometry' in record && isObject(record.attributes))) {
      this.addValue(batch, this.root, record, 0);
    } else {
      const properties = isGeoJson ? record.properties : record.attributes;
      if (record.id !== undefined) {
        const name = isObject(properties) && 'id' in properties ? 'feature_id' : 'id';
        this.addValue(batch, this.keyOf(this.root, name), record.id, 1);
      }
      if (isObject(properties)) {
        for (const name in properties) this.addValue(batch, this.keyOf(this.root, name), properties[name], 2);
      }
      this.noteCrs(record);
      this.addGeometry(batch, record.geometry);
    }
    return undefined;
  }
}

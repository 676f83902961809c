// Folders named `key=value`, which Hive, Spark and pyarrow write in place of a column.
import { unescape as percentDecoded } from 'node:querystring';
import type { PartitionColumn } from '../../files/source.js';

/** By column name. */
export type PartitionValues = Map<string, string | null>;

const PARTITION_FOLDER = /^([^=]+)=(.*)$/s;
const NO_VALUE = ['', '__HIVE_DEFAULT_PARTITION__', 'NULL'];

export const isPartitionFolder = (name: string): boolean => PARTITION_FOLDER.test(name);

export function folderValues(path: string): PartitionValues {
  const values: PartitionValues = new Map();
  for (const folder of path.split(/[\\/]/).slice(0, -1)) {
    const [, key, value] = PARTITION_FOLDER.exec(folder) ?? [];
    if (key) values.set(percentDecoded(key), NO_VALUE.includes(value) ? null : percentDecoded(value));
  }
  return values;
}

/** A value such as `07009` or a long id would not come back from a number as it was written. */
const isPlainNumber = (value: string): boolean =>
  Math.abs(Number(value)) < 2 ** 53 && String(Number(value)) === value.replace(/\.0$/, '');

/** Gives every file the same columns with the same types. Nothing where no file has any. */
export function partitionsOf(files: readonly PartitionValues[]): PartitionColumn[][] | undefined {
  const types = new Map<string, PartitionColumn['type']>();
  for (const [name, value] of files.flatMap((values) => [...values])) {
    if (value !== null && !isPlainNumber(value)) types.set(name, 'text');
    else if (!types.has(name)) types.set(name, 'number');
  }
  if (types.size === 0) return undefined;
  return files.map((values) => Array.from(types, ([name, type]) => ({ name, type, value: values.get(name) ?? null })));
}

// Inputs that the caller of the library already holds: `{ lat, lon }` arrays, or an Arrow table.
import type { Table } from 'apache-arrow';
import type { RunContext } from '../../context.js';
import { DataError, GeoclusterError, UsageError } from '../../errors.js';
import { batchesInMemory } from '../../table/open/in-memory.js';
import { bytesOf } from '../../table/open/plain.js';
import { FLOAT64 } from '../../table/open/shape.js';
import { formatCount } from '../../text/wording.js';
import type { ReaderOptions, TableReader } from '../reader.js';
import { type TypedBatch, type TypedTable, typedReader } from '../typed/reader.js';
import { parseCoordinate } from '../values/coordinate.js';
import { storedContents } from './contents.js';

type Contents = Pick<TypedTable, 'name' | 'format' | 'fields' | 'metadata' | 'batches'>;

const BATCH_ROWS = 1 << 22;

const isTable = (input: object): input is Table =>
  Array.isArray((input as Table).batches) && Array.isArray((input as Table).schema?.fields);

/** `Number()` would turn null and '' into 0, a real place. */
function degrees(values: ArrayLike<unknown>, axis: 'latitude' | 'longitude'): Float64Array {
  if (values instanceof Float64Array) return values;
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < numbers.length; row++) {
    const value = values[row];
    if (typeof value === 'number' || typeof value === 'bigint') numbers[row] = Number(value);
    else numbers[row] = typeof value === 'string' ? parseCoordinate(value, axis) : Number.NaN;
  }
  return numbers;
}

function listOf(value: unknown): ArrayLike<unknown> | undefined {
  if (typeof value !== 'object' || value === null || !Number.isInteger((value as unknown[]).length)) return undefined;
  // An Arrow vector has a length, but gives its values only by iteration.
  const isIndexed = Array.isArray(value) || ArrayBuffer.isView(value) || !(Symbol.iterator in value);
  return isIndexed ? (value as ArrayLike<unknown>) : Array.from(value as Iterable<unknown>);
}

function positionArrays(input: { lat?: unknown; lon?: unknown }): Contents {
  const [lat, lon] = [listOf(input.lat), listOf(input.lon)];
  if (!lat || !lon) {
    throw new UsageError('The input must be a path, a list of paths, { lat, lon } arrays or an Arrow table.');
  }
  if (lat.length !== lon.length) {
    const [lats, lons] = [lat.length, lon.length].map(formatCount);
    throw new UsageError(`lat has ${lats} values and lon has ${lons}. Give arrays of the same length.`);
  }
  const columns = [degrees(lat, 'latitude'), degrees(lon, 'longitude')];
  return {
    name: 'the arrays',
    format: 'arrays',
    fields: ['lat', 'lon'].map((name) => ({ name, type: FLOAT64 })),
    metadata: new Map(),
    *batches(most = BATCH_ROWS): Generator<TypedBatch> {
      for (let start = 0; start < lat.length; start += most) {
        const length = Math.min(most, lat.length - start);
        const bytes = (field: number): Uint8Array => bytesOf(columns[field].subarray(start, start + length));
        yield {
          length,
          mapped: false,
          array: (field) => ({ shape: FLOAT64, length, bytes: bytes(field), children: [] }),
        };
      }
    },
  };
}

function arrowTable(table: Table, context?: RunContext): Contents {
  const { fields, metadata } = table.schema;
  const stored = { fields, metadata, batches: batchesInMemory(table) };
  return { ...storedContents('the table', stored, (text) => context?.warn(text)), format: 'Arrow table' };
}

function explain(error: unknown): unknown {
  if (error instanceof GeoclusterError || !(error instanceof Error)) return error;
  return new DataError(`The Arrow table cannot be read: ${error.message}. Build it again.`, { cause: error });
}

export async function openMemory(input: unknown, options: ReaderOptions, context?: RunContext): Promise<TableReader> {
  const given = Object(input);
  try {
    const contents = isTable(given) ? arrowTable(given, context) : positionArrays(given);
    return await typedReader({ ...contents, explain, signal: context?.signal, close() {} }, options);
  } catch (error) {
    throw explain(error);
  }
}

// Parquet and GeoParquet. Only the columns that a run needs are decoded, a window of rows at a time.
import type { FileMetaData, RowGroup } from 'hyparquet';
import { parquetMetadata } from 'hyparquet/src/metadata.js';
import type { FileBytes } from '../../files/file-bytes.js';
import { LAYOUT_KEY } from '../../table/layout.js';
import { check, explainDamage, Unsupported } from '../../table/open/damage.js';
import type { Division } from '../division.js';
import type { ColumnRequest, OpenReader } from '../reader.js';
import { findLeaves } from '../typed/columns.js';
import type { RowWindow } from '../typed/parts.js';
import { type TypedBatch, typedReader } from '../typed/reader.js';
import { markArrowTypes } from './arrow-types.js';
import type { ParquetPart, ParquetSettings } from './decoder.js';
import { groupReader, readSchema } from './fields.js';

/** A window's columns take about this much memory. A longer row group is cut evenly. */
const WINDOW_BYTES = 12 << 20;
const SECONDS_PER_BYTE = 1.2e-9;
const NUMERIC_READINGS = ['number', 'latitude', 'longitude'];

function readFooter(file: FileBytes): FileMetaData {
  const encrypted = new Unsupported('is encrypted', 'Write it again without encryption.');
  check(file.size >= 12, 'its footer is missing');
  const tail = Buffer.from(file.view(file.size - 8, 8));
  if (tail.toString('latin1', 4) === 'PARE') throw encrypted;
  check(tail.toString('latin1', 4) === 'PAR1', 'its footer is missing');
  const size = tail.readUInt32LE() + 8;
  check(size <= file.size - 4, 'its footer has an impossible length');
  const footer = parquetMetadata(new Uint8Array(file.view(file.size - size, size)).buffer, { geoparquet: false });
  if (footer.row_groups[0]?.columns.some((column) => column.crypto_metadata)) throw encrypted;
  const rows = footer.row_groups.map((group) => Number(group.num_rows));
  const addsUp =
    rows.every((count) => count >= 0) && rows.reduce((sum, count) => sum + count, 0) === Number(footer.num_rows);
  check(addsUp, 'its row groups do not add up to its rows');
  return footer;
}

/** About how much these leaves take once decoded: a double for each cell, or more if they are stored larger. */
function decodedBytes({ columns, num_rows }: RowGroup, leaves: number[]): number {
  const sizeOf = (leaf: number): number => Number(columns[leaf]?.meta_data?.total_uncompressed_size) || 0;
  return leaves.reduce((sum, leaf) => sum + Math.max(8 * Number(num_rows), sizeOf(leaf)), 0);
}

function* windowsOf(groups: RowGroup[], leaves: number[], most = Number.POSITIVE_INFINITY): Generator<RowWindow> {
  let before = 0;
  for (const [group, stored] of groups.entries()) {
    const rows = Number(stored.num_rows);
    const step = Math.min(most, Math.ceil(rows / Math.max(1, Math.ceil(decodedBytes(stored, leaves) / WINDOW_BYTES))));
    for (let start = 0; start < rows; start += step) {
      yield { group, start, length: Math.min(step, rows - start), before: before + start };
    }
    before += rows;
  }
}

/** Without statistics and the like, which a worker has no use for. */
function chunksOf({ columns, num_rows }: RowGroup, leaves: number[]): ParquetPart['chunks'] {
  const chunks: ParquetPart['chunks'] = { rows: Number(num_rows), columns: [] };
  for (const leaf of leaves) {
    const { meta_data: meta, file_path, crypto_metadata, file_offset } = columns[leaf] ?? {};
    const brief = meta && { ...meta, statistics: undefined, encoding_stats: undefined, size_statistics: undefined };
    chunks.columns[leaf] = { meta_data: brief, file_path, crypto_metadata, file_offset };
  }
  return chunks;
}

export const openParquet: OpenReader = async (source, options, kernel, context) => {
  const { name } = source;
  const explain = (error: unknown): unknown => explainDamage(name, 'Parquet', error);
  const path = await source.localPath();
  const file = kernel.openFile(path);
  try {
    const { schema: elements, row_groups: groups, key_value_metadata: pairs, num_rows: total } = readFooter(file);
    const metadata = new Map(pairs?.map(({ key, value }) => [key, value ?? '']));
    // Tools copy this to a file that they make from a converted one, where it no longer holds.
    metadata.delete(LAYOUT_KEY);
    markArrowTypes(elements, metadata);
    const schema = await readSchema(elements, metadata, file, kernel.codecs);
    const { fields } = schema;

    function* batches(most?: number): Generator<TypedBatch> {
      let next: ReturnType<typeof groupReader> | undefined;
      for (const { group, start, length } of windowsOf(groups, schema.leaves.flat(), most)) {
        if (!next || start === 0)
          next = groupReader(schema, { rows: Number(groups[group].num_rows), columns: groups[group].columns });
        yield next(length, 0);
      }
    }

    function divide(requests: readonly ColumnRequest[]): Division<ParquetPart, RowWindow> {
      const shown = findLeaves(fields, metadata).leaves;
      const storedOf = ({ field }: ColumnRequest): number => shown[field].path[0];
      const stored = [...new Set(requests.map(storedOf))];
      const others = new Set(requests.filter(({ as }) => !NUMERIC_READINGS.includes(as)).map(storedOf));
      const numeric = stored.filter((field) => !others.has(field));
      const leaves = stored.flatMap((field) => schema.leaves[field]);
      const settings: ParquetSettings = { name, path, options, requests, elements, metadata, numeric };
      return {
        decoder: { format: 'parquet', settings },
        seconds: SECONDS_PER_BYTE * groups.reduce((sum, group) => sum + decodedBytes(group, leaves), 0),
        partBytes: WINDOW_BYTES,
        *parts() {
          for (const window of windowsOf(groups, leaves))
            yield { ...window, chunks: chunksOf(groups[window.group], leaves) };
        },
        accept({ before, length }) {
          context.progress({ phase: 'read', done: before + length, total: Number(total), unit: 'rows' });
          return before;
        },
      };
    }

    const format = metadata.has('geo') ? 'GeoParquet' : 'Parquet';
    const close = (): void => file.close();
    const table = { name, format, fields, metadata, batches, explain, signal: context.signal, close };
    return await typedReader({ ...table, divide }, options);
  } catch (error) {
    file.close();
    throw explain(error);
  }
};

// Parquet and GeoParquet. Only the columns that a run needs are decoded, a window of rows at a time.
import { LAYOUT_KEY } from '../../table/layout.js';
import { explainDamage } from '../../table/open/damage.js';
import type { Division } from '../division.js';
import type { ColumnRequest, OpenReader } from '../reader.js';
import { findLeaves } from '../typed/columns.js';
import type { RowWindow } from '../typed/parts.js';
import { type TypedBatch, typedReader } from '../typed/reader.js';
import { markArrowTypes } from './arrow-types.js';
import type { ParquetPart, ParquetSettings } from './decoder.js';
import { groupReader, readSchema } from './fields.js';
import { type Footer, readFooter } from './footer.js';

/** A window's columns take about this much memory. A longer row group is cut evenly. */
const WINDOW_BYTES = 12 << 20;
const SECONDS_PER_BYTE = 1.2e-9;
const NUMERIC_READINGS = ['number', 'latitude', 'longitude'];

/** About how much these leaves take once decoded: a double for each cell, or more if they are stored larger. */
const decodedBytes = ({ rows, sizes }: Footer['groups'][number], leaves: number[]): number =>
  leaves.reduce((sum, leaf) => sum + Math.max(8 * rows, sizes[leaf] || 0), 0);

function* windowsOf(groups: Footer['groups'], leaves: number[], most = Number.POSITIVE_INFINITY): Generator<RowWindow> {
  let before = 0;
  for (const [group, stored] of groups.entries()) {
    const { rows } = stored;
    const step = Math.min(most, Math.ceil(rows / Math.max(1, Math.ceil(decodedBytes(stored, leaves) / WINDOW_BYTES))));
    for (let start = 0; start < rows; start += step) {
      yield { group, start, length: Math.min(step, rows - start), before: before + start };
    }
    before += rows;
  }
}

export const openParquet: OpenReader = async (source, options, kernel, context) => {
  const { name } = source;
  const explain = (error: unknown): unknown => explainDamage(name, 'Parquet', error);
  const path = await source.localPath();
  const file = kernel.openFile(path);
  try {
    const { schema: elements, groups, key_value_metadata: pairs, rows: total } = readFooter(file);
    const metadata = new Map(pairs?.map(({ key, value }) => [key, value ?? '']));
    // Tools copy this to a file that they make from a converted one, where it no longer holds.
    metadata.delete(LAYOUT_KEY);
    markArrowTypes(elements, metadata);
    const schema = await readSchema(elements, metadata, file, kernel.codecs);
    const { fields } = schema;

    function* batches(most?: number): Generator<TypedBatch> {
      let next: ReturnType<typeof groupReader> | undefined;
      for (const { group, start, length } of windowsOf(groups, schema.leaves.flat(), most)) {
        if (!next || start === 0) next = groupReader(schema, groups[group]);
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
        partBytes: Math.min(
          WINDOW_BYTES,
          groups.reduce((most, group) => Math.max(most, decodedBytes(group, leaves)), 0),
        ),
        *parts() {
          for (const window of windowsOf(groups, leaves)) {
            const { rows, described } = groups[window.group];
            yield { ...window, chunks: { rows, described } };
          }
        },
        accept({ before, length }) {
          context.progress({ phase: 'read', done: before + length, total: total, unit: 'rows' });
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

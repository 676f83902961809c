// Arrow IPC files and streams. Columns of doubles are views of the mapped file.
import { LAYOUT_KEY } from '../../table/layout.js';
import { openStoredTable } from '../../table/open/batches.js';
import { explainDamage } from '../../table/open/damage.js';
import type { Division } from '../division.js';
import type { ColumnRequest, OpenReader, RowBatch } from '../reader.js';
import { type RowWindow, rowsOf } from '../typed/parts.js';
import { typedReader } from '../typed/reader.js';
import { storedContents } from './contents.js';

const SECONDS_PER_CELL = { mapped: 3e-9, compressed: 10e-9 };

export const openArrow: OpenReader = async (source, options, kernel, context) => {
  const { name } = source;
  const explain = (error: unknown): unknown => explainDamage(name, 'Arrow', error);
  const path = await source.localPath();
  const file = kernel.openFile(path);
  try {
    const { format, schema, batches } = openStoredTable(file, kernel.codecs);
    const contents = storedContents(name, { ...schema, batches }, context.warn);
    const table = {
      ...contents,
      format: `Arrow ${format}`,
      explain,
      signal: context.signal,
      close: () => file.close(),
    };

    function divide(requests: readonly ColumnRequest[]): Division<RowWindow, RowWindow> | undefined {
      const mapped = batches.some((batch) => batch.mapped);
      // Only a mapping gives the main thread its columns and `source_row` values for nothing.
      const canDivide = mapped
        ? file.mapped && batches.every((batch) => batch.mapped)
        : !schema.metadata.has(LAYOUT_KEY);
      if (!canDivide) return undefined;
      const settings = { name, path, options, requests };
      const cells = requests.length * batches.reduce((sum, { length }) => sum + length, 0);
      const view = (window: RowWindow) => rowsOf(table, () => contents.batchAt(window), settings) as Promise<RowBatch>;
      return {
        decoder: { format: 'arrow', settings },
        seconds: cells * SECONDS_PER_CELL[mapped ? 'mapped' : 'compressed'],
        partBytes: 8 * (batches[0]?.length ?? 0) * (mapped ? 1 : requests.length),
        parts: () => contents.windows(),
        accept: ({ before }) => before,
        view: mapped ? view : undefined,
      };
    }

    return await typedReader({ ...table, divide }, options);
  } catch (error) {
    file.close();
    throw explain(error);
  }
};

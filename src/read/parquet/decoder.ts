// Windows of row groups as parts. A worker reads only its own chunks' descriptions from the footer.
import type { FileMetaData } from 'hyparquet';
import { explainDamage } from '../../table/open/damage.js';
import type { OpenDecoder } from '../division.js';
import { type RowWindow, rowsOf, type TypedSettings } from '../typed/parts.js';
import { groupReader, readSchema } from './fields.js';
import type { RowGroup } from './footer.js';

export interface ParquetSettings extends TypedSettings {
  elements: FileMetaData['schema'];
  metadata: Map<string, string>;
  /** The stored fields that are wanted only as numbers. */
  numeric: number[];
}

export interface ParquetPart extends RowWindow {
  chunks: RowGroup;
}

export const open: OpenDecoder<ParquetSettings, ParquetPart, RowWindow> = async (settings, kernel) => {
  const { name, path, elements, metadata, numeric } = settings;
  const explain = (error: unknown): unknown => explainDamage(name, 'Parquet', error);
  const file = kernel.openFile(path);
  const schema = await readSchema(elements, metadata, file, kernel.codecs);
  const table = { name, format: 'Parquet', fields: schema.fields, metadata, explain };
  /** The row group in hand. A later window of it goes on from where the last one ended. */
  let reading: { group: number; row: number; next: ReturnType<typeof groupReader> } | undefined;
  return {
    async decode({ chunks, ...window }) {
      const { group, start, length } = window;
      if (reading?.group !== group || reading.row > start) {
        reading = { group, row: 0, next: groupReader(schema, chunks, numeric) };
      }
      const { next, row } = reading;
      reading.row = Number.POSITIVE_INFINITY;
      const batch = await rowsOf(table, () => next(length, start - row), settings);
      reading.row = start + length;
      return { batch, outcome: window };
    },
    close: () => file.close(),
  };
};

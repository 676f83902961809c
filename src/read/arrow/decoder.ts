// Windows of an Arrow file's batches as parts.
import { openStoredTable } from '../../table/open/batches.js';
import { explainDamage } from '../../table/open/damage.js';
import type { OpenDecoder } from '../division.js';
import { type RowWindow, rowsOf, type TypedSettings } from '../typed/parts.js';
import { storedContents } from './contents.js';

export const open: OpenDecoder<TypedSettings, RowWindow, RowWindow> = (settings, kernel) => {
  const { name, path } = settings;
  const explain = (error: unknown): unknown => explainDamage(name, 'Arrow', error);
  const file = kernel.openFile(path);
  try {
    const { schema, batches } = openStoredTable(file, kernel.codecs);
    const contents = storedContents(name, { ...schema, batches }, () => {});
    const table = { ...contents, format: 'Arrow', explain };
    return {
      decode: async (window) => ({
        batch: await rowsOf(table, () => contents.batchAt(window), settings),
        outcome: window,
      }),
      close: () => file.close(),
    };
  } catch (error) {
    file.close();
    throw explain(error);
  }
};

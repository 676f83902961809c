import { statSync } from 'node:fs';
import { loadNativeKernel } from '../../../src/engine/native.js';
import { openDelimited } from '../../../src/read/delimited/open.js';
import { fileSource } from '../../../src/read/sources/local.js';
import { cellText } from '../../../src/table/cells.js';
import { testContext } from '../../support/context.js';

/** Text that arrives in pieces, as from an archive. */
export function streamSource(content, pieceBytes = 1 << 16) {
  const bytes = Buffer.from(content);
  return {
    name: 'in.csv',
    head: async (length) => bytes.subarray(0, length),
    async *chunks() {
      for (let at = 0; at < bytes.length; at += pieceBytes) yield bytes.subarray(at, at + pieceBytes);
    },
  };
}

export const pathSource = (path) => fileSource('in.csv', path, statSync(path).size, testContext());

/** Reads every field one way, or the given requests. Values are numbers, and text is strings. */
export async function readTable(input, { as = 'text', requests, segmentBytes, threads = 1, ...options } = {}) {
  const context = testContext({ threads });
  const reader = await openDelimited(
    input.head ? input : streamSource(input),
    options,
    loadNativeKernel(),
    context,
    segmentBytes,
  );
  const wanted = requests ?? reader.fields.map((_, field) => ({ field, as }));
  const table = { rows: [], lines: [], malformed: [], unreadable: [] };
  for await (const batch of reader.read(wanted)) {
    const columns = wanted.map((_, request) => batch.column(request));
    for (const column of columns) for (const text of column.unreadable?.values() ?? []) table.unreadable.push(text);
    for (let row = 0; row < batch.length; row++) {
      if (batch.malformed?.has(row)) {
        table.malformed.push([batch.locate(row), batch.malformed.get(row), batch.rawText(row)]);
        continue;
      }
      table.rows.push(columns.map((column) => (column.values ? column.values[row] : cellText(column, row))));
      table.lines.push(batch.locate(row));
    }
  }
  const names = reader.fields.map((field) => field.name);
  return {
    ...table,
    reader,
    names,
    types: reader.fields.map((field) => field.type),
    said: [...context.notices, ...context.warnings],
  };
}

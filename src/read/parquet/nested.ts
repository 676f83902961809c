// Lists, maps and variants, each cell as JSON text.
import type { Data } from 'apache-arrow';
import type { SchemaTree } from 'hyparquet';
import { assembleLists, assembleNested } from 'hyparquet/src/assemble.js';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { getMaxDefinitionLevel } from 'hyparquet/src/schema.js';
import { textColumn } from '../../table/cells.js';
import { arrowText, bytesAt } from '../../table/cells-arrow.js';
import { check } from '../../table/open/damage.js';
import { toData } from '../../table/open/data.js';
import type { PlainArray } from '../../table/open/plain.js';
import { Kind } from '../../table/open/shape.js';
import { ColumnCursor } from './cursor.js';
import { logicalArray } from './logical.js';
import { type Chunk, readPages } from './pages.js';

function itemAt(data: Data, row: number): unknown {
  const kind: number = data.typeId;
  if (kind === Kind.Binary) return bytesAt(data, row);
  if (kind === Kind.Int) return data.values[row];
  const text = arrowText(data, row);
  return kind === Kind.Float ? Number(text) : kind === Kind.Bool ? text === 'true' : text;
}

/** One leaf's part of each row, some rows at a time. */
function leafRows(chunk: Chunk): (length: number) => unknown[] {
  const { element } = chunk.path[chunk.path.length - 1];
  const maxDefinition = getMaxDefinitionLevel(chunk.path);
  const pages = readPages(chunk);
  const rows: unknown[] = [];
  return (length) => {
    // A row may go on in the next page, so it is whole only once another has begun.
    while (rows.length <= length) {
      const { done, value: page } = pages.next();
      if (done) break;
      if (page.length === 0) continue;
      const count = page.indexes?.length ?? page.values.count;
      const present = new ColumnCursor(chunk, [{ ...page, length: count, definitions: undefined }]).take(count);
      const data = toData(logicalArray(present, element));
      const values = Array.from({ length: count }, (_, at) => itemAt(data, at));
      const definitions = Array.from(page.definitions ?? new Uint8Array(page.length).fill(maxDefinition));
      assembleLists(rows, definitions, Array.from(page.repetitions ?? []), values, chunk.path);
    }
    check(rows.length >= length, 'a column is shorter than its row group');
    return rows.splice(0, length);
  };
}

function spelled(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const cell = this[key];
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString('hex');
  return typeof value !== 'bigint' ? value : Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** `chunks` are the leaves under `node`, and `depth` counts the optional structures above it. */
export function nestedCursor(node: SchemaTree, depth: number, chunks: Chunk[]): (length: number) => PlainArray {
  const leaves = chunks.map((chunk) => [chunk.path[chunk.path.length - 1].path.join('.'), leafRows(chunk)] as const);
  return (length) => {
    const parts = new Map(leaves.map(([path, take]) => [path, take(length)]));
    assembleNested(parts, node, DEFAULT_PARSERS, depth);
    const cells = (parts.get(node.path.join('.')) ?? []).map((wrapped) => {
      let cell = wrapped;
      for (let level = 0; level < depth; level++) cell = (cell as unknown[] | undefined)?.[0];
      return cell === null || cell === undefined ? null : JSON.stringify(cell, spelled);
    });
    check(cells.length === length, 'a column is shorter than its row group');
    return { ...textColumn(cells), shape: { typeId: Kind.Utf8 }, length, children: [] };
  };
}

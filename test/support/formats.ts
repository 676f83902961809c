import { readFileSync } from 'node:fs';
import { loadNativeKernel } from '../../src/engine/native.js';
import { packagePath } from '../../src/package-path.js';
import { cellText } from '../../src/table/cells.js';
import { testContext } from './context.js';
import { seededRandom } from './random.js';

export const fixturePath = (name) => packagePath('test', 'fixtures', 'formats', name);
export const fixture = (name) => new Uint8Array(readFileSync(fixturePath(name)));

/** Opens bytes with a reader. They arrive `chunkSize` at a time, and lie at `path` for a reader that needs a file. */
export function openBytes(
  open,
  content,
  { options = {}, context = testContext(), chunkSize = 1 << 20, path, segmentBytes } = {},
) {
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  const source = {
    name: 'input',
    head: async (length) => bytes.subarray(0, length),
    async *chunks() {
      for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
    },
    localPath: async () => path,
  };
  const view = (offset, length) => {
    if (offset < 0 || length < 0 || offset + length > bytes.length) throw new RangeError('outside the file');
    return bytes.subarray(offset, offset + length);
  };
  const openFile = () => ({ size: bytes.length, mapped: true, view, close() {} });
  return open(source, options, { ...loadNativeKernel(), openFile }, context, segmentBytes);
}

/** Every cell of the named field under one reading: numbers for the numeric readings, else text. Null where missing. */
export async function cellsOf(reader, name, as = 'text') {
  const field = reader.fields.findIndex((one) => one.name === name);
  if (field === -1) throw new Error(`No field ${name} among ${reader.fields.map((one) => one.name)}`);
  const cells = [];
  for await (const batch of reader.read([{ field, as }])) {
    const column = batch.column(0);
    const isText = as === 'text' || as === 'own';
    for (let row = 0; row < batch.length; row++) {
      cells.push(isText ? cellText(column, row) : Number.isNaN(column.values[row]) ? null : column.values[row]);
    }
  }
  return cells;
}

/** The whole table as text, by field name. */
export async function columnsOf(reader, as = 'text') {
  const columns = {};
  for (const { name } of reader.fields) columns[name] = await cellsOf(reader, name, as);
  return columns;
}

/** The place and reason of each row that is broken as a whole. */
export async function faultsOf(reader, requests = []) {
  const faults = [];
  for await (const batch of reader.read(requests)) {
    for (const [row, reason] of batch.malformed ?? []) faults.push([batch.locate(row), reason]);
  }
  return faults;
}

/** Copies of `bytes`, each with up to three bytes changed. */
export function* mutations(bytes, count, seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  for (let made = 0; made < count; made++) {
    const copy = new Uint8Array(bytes);
    for (let left = 1 + below(3); left > 0; left--) {
      const at = below(copy.length);
      copy[at] = [0, 0x7f, 0xff, below(256), copy[at] ^ (1 << below(8))][below(5)];
    }
    yield copy;
  }
}

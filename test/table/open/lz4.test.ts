import { expect, test } from 'vitest';
import { loadCodec } from '../../../src/read/parquet/codecs.js';
import { decompressLz4Frame } from '../../../src/table/open/lz4.js';

const text = (bytes) => Buffer.from(bytes).toString();
const block = (bytes, stored = false) => [bytes.length, 0, 0, stored ? 0x80 : 0, ...bytes];
const frame = (...blocks) => Uint8Array.of(0x04, 0x22, 0x4d, 0x18, 0x40, 0x40, 0xc0, ...blocks.flat(), 0, 0, 0, 0);
const AB = [...Buffer.from('ab')];

test('a match may overlap itself and reach into the block before', () => {
  const linked = frame(block(AB, true), block([0x0f, 2, 0, 21, 0x10, 0x21]));
  expect(text(decompressLz4Frame(linked, 43))).toBe(`${'ab'.repeat(21)}!`);
});

test.each([
  ['a match before the start', frame(block([0x20, ...AB, 3, 0])), 6],
  ['more bytes than declared', frame(block([0x20, ...AB])), 1],
  ['fewer bytes than declared', frame(block([0x20, ...AB])), 3],
])('%s is damage', (_, bytes, length) => expect(() => decompressLz4Frame(bytes, length)).toThrow('not valid'));

test("Parquet's old LZ4 is read with Hadoop's sizes and without", async () => {
  const decompress = await loadCodec('LZ4');
  const sized = [0, 0, 0, 2, 0, 0, 0, 3, 0x20, ...AB];
  expect(text(decompress(Uint8Array.of(...sized, ...sized), 4))).toBe('abab');
  expect(text(decompress(Uint8Array.of(0x20, ...AB), 2))).toBe('ab');
});

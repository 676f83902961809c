import { deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { compressBound } from '../../src/engine/codecs.js';
import { loadKernel } from '../../src/engine/load.js';
import { testContext } from '../support/context.js';
import { readInput } from '../support/dataset.js';
import { fixturePath } from '../support/formats.js';
import { scratch } from '../support/scratch.js';
import { describeWithWasm } from '../support/wasm.js';

const { write } = scratch();
const TEXT = Buffer.from('12.5,13.25\n'.repeat(5000));
const MEMBERS = [gzipSync('lat,lon\n1.5,2.5\n'), gzipSync(''), gzipSync('3.5,4.5\n')];

function codecTests(backend) {
  const read = (bytes) => readInput(write('in.gz', Buffer.concat(bytes)), { backend });

  test('blocks come back whole, and one that is longer than its buffer is an error', async () => {
    const { compress, decompress } = (await loadKernel(backend, testContext())).codecs;
    const packed = (codec) => {
      const output = new Uint8Array(compressBound(TEXT.length));
      return output.subarray(0, compress(codec, TEXT, 1, output));
    };
    const blocks = { zstd: packed('zstd'), snappy: packed('snappy'), gzip: gzipSync(TEXT), zlib: deflateSync(TEXT) };
    for (const [codec, block] of Object.entries(blocks)) {
      const output = Buffer.alloc(TEXT.length);
      expect(decompress(codec, block, output)).toBe(TEXT.length);
      expect(output.equals(TEXT)).toBe(true);
      expect(() => decompress(codec, block, output.subarray(1))).toThrow();
    }
  });

  test.each([0, 1, 512, 1 << 20])('no gzip member is lost behind %i zeros or a line end', async (zeros) => {
    const padding = zeros === 1 ? Buffer.from('\r\n') : Buffer.alloc(zeros);
    const { points, warnings } = await read(MEMBERS.flatMap((member) => [member, padding]));
    expect([points.flat(), warnings]).toEqual([[1.5, 2.5, 3.5, 4.5], '']);
  });

  test('other bytes are an error between gzip members, and a warning after them', async () => {
    const stray = Buffer.from('5.5,6.5');
    await expect(read([MEMBERS[0], stray, MEMBERS[2]])).rejects.toThrow('stray bytes lie between its members');
    expect((await read([...MEMBERS, stray])).warnings).toContain('7 bytes after its last gzip member');
  });

  test('zstd --long repeats the rows from 40 MB back', async () => {
    const { points } = await readInput(fixturePath('long-window.csv.zst'), { backend });
    expect(new Set(points.map(String)).size).toBe(100);
    expect(points.slice(100)).toEqual(points.slice(0, 100));
  });
}

describe('native', () => codecTests('native'));
describeWithWasm('WASM', () => codecTests('wasm'));

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { gzipSync } from 'node:zlib';
import { ListMultipartUploadsCommand } from '@aws-sdk/client-s3';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { partBytes } from '../../../src/files/s3/upload.js';
import { TemporaryFolder } from '../../../src/files/temporary-folder.js';
import { writeWhole } from '../../../src/files/whole-file.js';
import { convert, kmeans } from '../../../src/index.js';
import { findSources, usualStores } from '../../../src/read/sources/find.js';
import { testContext } from '../../support/context.js';
import { seededRandom } from '../../support/random.js';
import { BUCKET, describeWithMoto, startMoto } from './moto.js';

const at = (key) => `s3://${BUCKET}/${key}`;
const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');

function noise(length, seed) {
  const random = seededRandom(seed);
  return Buffer.from(new Uint32Array(Math.ceil(length / 4)).map(() => random() * 2 ** 32).buffer, 0, length);
}

async function bytesOf(source) {
  const pieces = [];
  for await (const piece of source.chunks()) pieces.push(piece);
  return Buffer.concat(pieces);
}

describeWithMoto('S3', () => {
  const temporary = new TemporaryFolder();
  const openS3Sources = async (url, context) =>
    (await findSources([url], usualStores(temporary, context), context)).sources;
  const open = (key, context = testContext()) => openS3Sources(at(key), context);
  const keysOf = async (key, context) => (await open(key, context)).map(({ name }) => name.slice(at('').length));
  const large = noise(3_000_001, 1);
  let moto = null;

  beforeAll(async () => {
    moto = await startMoto();
    await moto.put('large.bin', large);
  });
  afterEach(() => {
    vi.unstubAllEnvs();
    moto.fault = undefined;
    moto.seen.length = 0;
  });
  afterAll(() => {
    moto?.stop();
    temporary.remove();
  });

  test('part files are converted and clustered from S3 to S3, and no input is replaced', async () => {
    await moto.put('trip/in/part-1.csv', 'lat,lon\n10,20\n10,22\n');
    await moto.put('trip/in/part-2.csv.gz', gzipSync('lat,lon\n-40,100\n'));
    await convert(at('trip/in'), { output: at('trip/all.arrow') });
    const outputs = { model: at('trip/model.json'), labels: at('trip/labels.csv'), split: at('trip/split') };
    const { clusters } = await kmeans(at('trip/all.arrow'), { k: 2, ...outputs });
    expect(clusters.map(({ size }) => size)).toEqual([2, 1]);
    expect((await kmeans(at('trip/in'), { init: outputs.model })).clusters).toEqual(clusters);
    expect(String(await moto.get('trip/labels.csv')).split('\n')[3]).toMatch(/^3,-40,100,1,/);
    expect(await keysOf('trip/split')).toEqual(['trip/split/cluster-0.csv', 'trip/split/cluster-1.csv']);
    expect(
      String(await moto.get('trip/split/centers.csv'))
        .trim()
        .split('\n'),
    ).toHaveLength(3);
    await expect(kmeans(at('trip/in'), { k: 2, labels: at('trip/in/part-1.csv') })).rejects.toThrow(
      'Will not overwrite',
    );
  });

  describe('listing', () => {
    test('a folder of over 1,000 keys is listed whole, in natural order', async () => {
      const keys = Array.from({ length: 1003 }, (_, index) => `many/part-${index}`);
      for (let start = 0; start < keys.length; start += 20) {
        await Promise.all(keys.slice(start, start + 20).map((key) => moto.put(key, '1,2\n')));
      }
      expect(await keysOf('many')).toEqual(keys);
      expect(moto.seen.filter(({ path }) => path.includes('list-type=2'))).toHaveLength(2);
    });

    test('a key is an object, else a folder, a glob or the start of keys', async () => {
      const keys = ['y/2015.csv', 'y/2016.csv', 'y/2016.csv.bak', 'y/_SUCCESS', 'y/_temporary/0/a.csv', 'years.csv'];
      for (const key of keys) await moto.put(key, '1,2\n');
      expect(await keysOf('y/2016.csv')).toEqual(['y/2016.csv']);
      expect(await keysOf('y')).toEqual(keys.slice(0, 3));
      expect(await keysOf('y/*.csv')).toEqual(keys.slice(0, 2));
      const context = testContext();
      expect(await keysOf('y/2015', context)).toEqual(['y/2015.csv']);
      expect(context.notices).toEqual([expect.stringContaining('the keys that start so are read')]);
    });

    test('a key is taken as typed', async () => {
      const key = 'odd/a b+c%20d#é?[1].csv';
      await moto.put(key, 'here');
      expect(String(await bytesOf((await open(key))[0]))).toBe('here');
    });

    test('a missing key or bucket, a refusal and a closed port each get their own sentence', async () => {
      await expect(open('absent.csv')).rejects.toThrow(`Cannot read ${at('absent.csv')}: no object has that key`);
      await expect(openS3Sources('s3://absent/a.csv', testContext())).rejects.toThrow('no such bucket');
      await expect(openS3Sources('s3:///a.csv', testContext())).rejects.toMatchObject({ exitCode: 2 });
      moto.fault = () => ({ status: 403, code: 'AccessDenied' });
      await expect(open('large.bin')).rejects.toThrow('access is denied');
      moto.fault = () => ({ status: 403, code: 'InvalidAccessKeyId' });
      await expect(open('large.bin')).rejects.toThrow('credentials are wrong');

      const closed = createServer();
      await once(closed.listen(0, '127.0.0.1'), 'listening');
      vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${closed.address().port}`);
      closed.close();
      await expect(open('large.bin')).rejects.toThrow(/connection to http:\/\/127.* failed.*AWS_ENDPOINT_URL/);
    });
  });

  describe('downloads', () => {
    test('an object arrives whole, in ranges pinned to one version, as a stream and as a copy', async () => {
      const events = [];
      const [source] = await open('large.bin', testContext({ progress: (event) => events.push(event) }));
      expect(Buffer.from(await source.head(100))).toEqual(large.subarray(0, 100));
      expect(digest(await bytesOf(source))).toBe(digest(large));
      const gets = moto.seen.filter(({ method }) => method === 'GET');
      expect(gets.length).toBeGreaterThan(3);
      expect(gets.every(({ headers }) => headers.range && headers['if-match'])).toBe(true);
      expect(digest(readFileSync(await source.localPath()))).toBe(digest(large));
      expect(events.at(-1)).toMatchObject({ done: large.length, total: large.length });
    });

    test('an empty object is empty', async () => {
      await moto.put('empty.csv', Buffer.alloc(0));
      expect(await bytesOf((await open('empty.csv'))[0])).toHaveLength(0);
    });

    test('a body that breaks off is resumed, and a busy server is asked again', async () => {
      const [source] = await open('large.bin');
      const faults = [{ cutAfter: 999 }, undefined, { status: 503, code: 'SlowDown' }, { cutAfter: 70_000 }];
      moto.fault = () => faults.shift();
      expect(digest(await bytesOf(source))).toBe(digest(large));
      expect(moto.seen.some(({ headers }) => headers.range?.startsWith('bytes=999-'))).toBe(true);
    });

    test('a download that keeps breaking is an error, never fewer bytes', async () => {
      const [source] = await open('large.bin');
      moto.fault = () => ({ cutAfter: 10 });
      await expect(bytesOf(source)).rejects.toThrow(/Cannot read s3:.*broke off 4 times/);
    });

    test.each([undefined, 'if-match'])('an object replaced in mid-read is an error (ignored: %s)', async (ignore) => {
      await moto.put('changing.bin', noise(200_000, 2));
      const [source] = await open('changing.bin');
      await source.head(10);
      await moto.put('changing.bin', noise(200_000, 3));
      moto.fault = () => ({ ignore });
      await expect(bytesOf(source)).rejects.toThrow('replaced or removed while it was being read');
    });

    test('a server that ignores ranges is not believed', async () => {
      const [source] = await open('large.bin');
      moto.fault = () => ({ ignore: 'range' });
      await expect(bytesOf(source)).rejects.toThrow('other bytes than those asked for');
    });
  });

  describe('uploads', () => {
    const twoParts = noise(partBytes(0, { endpoint: 'http://127.0.0.1' }) + 12_345, 4);
    const unfinished = async () =>
      (await moto.client.send(new ListMultipartUploadsCommand({ Bucket: BUCKET }))).Uploads ?? [];

    test('a small output is one request, with its content type', async () => {
      await writeWhole(at('out/map.html'), '<p>', [], testContext());
      expect(String(await moto.get('out/map.html'))).toBe('<p>');
      expect(moto.seen.map(({ headers }) => headers['content-type'])).toEqual(['text/html; charset=utf-8']);
    });

    test('every body carries the checksum that Object Lock demands', async () => {
      await writeWhole(at('out/small.bin'), 'abc', [], testContext());
      await writeWhole(at('out/locked.bin'), twoParts, [], testContext());
      const sums = moto.seen.filter(({ method }) => method === 'PUT').map(({ headers }) => headers['content-md5']);
      const bodies = ['abc', twoParts.subarray(0, -12_345), twoParts.subarray(-12_345)];
      expect(sums.sort()).toEqual(bodies.map((body) => createHash('md5').update(body).digest('base64')).sort());
    });

    test('an output is tried before any row is read, and the try leaves nothing', async () => {
      const missing = 'there is no such bucket';
      await expect(kmeans('absent.csv', { k: 2, model: 's3://absent/m.json' })).rejects.toThrow(missing);
      await expect(kmeans('absent.csv', { k: 2, split: 's3://absent/parts' })).rejects.toThrow(missing);
      await expect(convert('absent.csv', { output: 's3://absent/a.arrow' })).rejects.toThrow(missing);
      await moto.put('out/model.json', 'old');
      await expect(kmeans('absent.csv', { k: 2, model: at('out/model.json') })).rejects.toThrow('absent.csv');
      expect(String(await moto.get('out/model.json'))).toBe('old');
      expect(await unfinished()).toEqual([]);
    });

    test('a large output goes in parts, and a part that fails once is sent again', async () => {
      const faults = [{ status: 500, code: 'InternalError' }];
      moto.fault = ({ url }) => (url.includes('partNumber=1') ? faults.shift() : undefined);
      await writeWhole(at('out/large.bin'), twoParts, [], testContext());
      expect(digest(await moto.get('out/large.bin'))).toBe(digest(twoParts));
      expect(moto.seen.filter(({ path }) => path.includes('partNumber'))).toHaveLength(3);
    });

    test.each([
      ['a refused part', 'access is denied', () => {}],
      ['a failing writer', 'no more rows', () => Promise.reject(new Error('no more rows'))],
      ['Ctrl-C', 'Interrupted', (stop) => stop.abort()],
    ])('%s keeps the old object and leaves no parts', async (_, message, after) => {
      await moto.put('out/kept.bin', 'old');
      moto.fault = ({ url }) => (url.includes('partNumber=2') ? { status: 403, code: 'AccessDenied' } : undefined);
      const stop = new AbortController();
      const content = async (sink) => {
        await sink.write(twoParts);
        expect(await unfinished()).toHaveLength(1);
        await after(stop);
      };
      const writing = writeWhole(at('out/kept.bin'), content, [], testContext({ signal: stop.signal }));
      await expect(writing).rejects.toThrow(message);
      expect(String(await moto.get('out/kept.bin'))).toBe('old');
      expect(await unfinished()).toEqual([]);
    });

    test('an input, a folder and a missing bucket are refused as outputs', async () => {
      const write = (url, inputs = []) => writeWhole(url, 'x', inputs, testContext());
      await expect(write(at('large.bin'), [at('large.bin')])).rejects.toThrow('Will not overwrite');
      await expect(write(at('out/'))).rejects.toThrow('it is a folder');
      await expect(write('s3://absent/a.csv')).rejects.toThrow(
        'Cannot write s3://absent/a.csv: there is no such bucket',
      );
    });
  });
});

// An object's bytes in order, fetched as several ranges at once.
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { GetObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import type { S3Object } from './listing.js';

const LARGEST_RANGE = 8 << 20;
const SMALLEST_RANGE = 256 << 10;
const RANGES_IN_FLIGHT = 8;
/** Over all objects, however many threads read them. */
const MOST_REQUESTS = 64;
/** The SDK retries a request until its headers arrive; a body that breaks off is ours to resume. */
const BODY_ATTEMPTS = 4;
const FIRST_DELAY_MS = 100;

async function openRange(
  client: S3Client,
  object: S3Object,
  start: number,
  end: number,
  signal?: AbortSignal,
): Promise<Readable> {
  const range = `${start}-${end - 1}`;
  const command = new GetObjectCommand({
    Bucket: object.bucket,
    Key: object.key,
    Range: `bytes=${range}`,
    IfMatch: object.etag,
  });
  const reply = await client.send(command, { abortSignal: signal });
  const body = reply.Body as Readable;
  // Not every store heeds If-Match and Range, and bytes from another version or place must never pass.
  const unquoted = (etag?: string): string | undefined => etag?.replaceAll('"', '');
  const sameVersion = !reply.ETag || !object.etag || unquoted(reply.ETag) === unquoted(object.etag);
  const samePlace = (reply.ContentRange ?? `bytes 0-${object.size - 1}/`).startsWith(`bytes ${range}/`);
  if (sameVersion && samePlace) return body;
  body.destroy();
  throw sameVersion
    ? new Error('the server sent other bytes than those asked for')
    : Object.assign(new Error('The object changed.'), { name: 'PreconditionFailed' });
}

let requests = 0;
const waiting: (() => void)[] = [];

/** Waits for its turn here, where no timeout is running. */
export async function downloadRange(...range: Parameters<typeof fetchRange>): Promise<Buffer> {
  if (requests < MOST_REQUESTS) requests++;
  else await new Promise<void>((go) => waiting.push(go));
  try {
    return await fetchRange(...range);
  } finally {
    const next = waiting.shift();
    if (next) next();
    else requests--;
  }
}

async function fetchRange(
  client: S3Client,
  object: S3Object,
  start: number,
  end: number,
  signal?: AbortSignal,
): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(end - start);
  let filled = 0;
  for (let attempt = 1; filled < bytes.length; attempt++) {
    const body = await openRange(client, object, start + filled, end, signal);
    try {
      for await (const piece of body) filled += (piece as Buffer).copy(bytes, filled);
      if (filled < bytes.length) throw new Error('it ended early');
    } catch (error) {
      if (attempt === BODY_ATTEMPTS) throw new Error(`the download broke off ${attempt} times`, { cause: error });
      await sleep(FIRST_DELAY_MS * 2 ** (attempt - 1), undefined, { signal });
    }
  }
  return bytes;
}

/** Ranges start small and few, since a caller that only sniffs the format stops after the first. */
export async function* downloadFrom(
  client: S3Client,
  object: S3Object,
  start: number,
  signal?: AbortSignal,
): AsyncIterable<Uint8Array> {
  const stop = new AbortController();
  const either = signal ? AbortSignal.any([signal, stop.signal]) : stop.signal;
  const flying: Promise<Buffer>[] = [];
  let next = start;
  try {
    for (let turn = 0; next < object.size || flying.length > 0; turn++) {
      while (next < object.size && flying.length < Math.min(2 ** turn, RANGES_IN_FLIGHT)) {
        const end = Math.min(next + Math.min(SMALLEST_RANGE * 4 ** turn, LARGEST_RANGE), object.size);
        const range = downloadRange(client, object, next, end, AbortSignal.any([either]));
        // Its failure is met when its turn comes.
        range.catch(() => {});
        flying.push(range);
        next = end;
      }
      yield await (flying.shift() as Promise<Buffer>);
    }
  } finally {
    stop.abort();
  }
}

// An object written in parts. The SDK's own Upload has one part size, which caps a stream of unknown length, and
// does not wait for its clean-up when it is stopped.
import { createHash } from 'node:crypto';
import { extname } from 'node:path/posix';
import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted, UsageError } from '../../errors.js';
import { parseS3Address } from './address.js';
import { type Connection, connect } from './connection.js';
import { s3Error, statusOf } from './failures.js';

const PARTS_IN_FLIGHT = 4;
const MOST_PARTS = 10_000;
const CLEAN_UP_MS = 5000;
const CONTENT_TYPES: Record<string, string | undefined> = {
  '.csv': 'text/csv',
  '.geojson': 'application/geo+json',
  '.html': 'text/html; charset=utf-8',
  '.json': 'application/json',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
};

/**
 * On AWS 8 MiB, doubled every 1,250 parts, so that all the parts hold 2.4 TiB. Another store may demand equal parts, as
 * Cloudflare R2 does, and gets 32 MiB, which hold 312 GiB.
 */
export function partBytes(partsBefore: number, { endpoint }: Pick<Connection, 'endpoint'>): number {
  const onAws = endpoint === undefined || /\.amazonaws\.com(\.cn)?$/.test(new URL(endpoint).hostname);
  return 2 ** (onAws ? 23 + Math.floor(partsBefore / 1250) : 25);
}

export class S3Upload {
  private readonly stop = new AbortController();
  private readonly signal: AbortSignal;
  private readonly flying: Promise<void>[] = [];
  private readonly parts: CompletedPart[] = [];
  private uploadId?: Promise<string | undefined>;
  private buffer: Buffer;
  private filled = 0;
  private sent = 0;
  private ended?: Promise<void>;

  constructor(
    private readonly url: string,
    private readonly place: { Bucket: string; Key: string },
    private readonly connection: Connection,
    private readonly context: RunContext,
  ) {
    this.buffer = Buffer.allocUnsafeSlow(partBytes(0, connection));
    this.signal = AbortSignal.any(context.signal ? [context.signal, this.stop.signal] : [this.stop.signal]);
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.explained(async () => {
      for (let done = 0; done < bytes.length; ) {
        if (this.filled === this.buffer.length) await this.sendPart();
        const piece = bytes.subarray(done, done + this.buffer.length - this.filled);
        this.buffer.set(piece, this.filled);
        this.filled += piece.length;
        done += piece.length;
      }
    });
  }

  commit(): Promise<void> {
    return this.explained(async () => {
      const { client } = this.connection;
      const options = { abortSignal: this.signal };
      if (this.uploadId) {
        await this.sendPart();
        await Promise.all(this.flying);
        const whole = { ...this.place, UploadId: await this.uploadId, MultipartUpload: { Parts: this.parts } };
        await client.send(new CompleteMultipartUploadCommand(whole), options);
      } else {
        await client.send(new PutObjectCommand({ ...this.described(), ...this.content() }), options);
      }
      this.ended = Promise.resolve();
    });
  }

  /** Begins an upload and drops it. That needs the bucket and the right to write, and leaves any object as it is. */
  rehearse(): Promise<void> {
    return this.explained(async () => {
      await this.begin().catch((error) => {
        // Any other answer may be about uploads in parts alone, which a small output does not need.
        if (error.name === 'NoSuchBucket' || [undefined, 301, 401, 403, 407].includes(statusOf(error))) throw error;
      });
      await this.abort();
    });
  }

  /** Drops the parts sent so far, which S3 would otherwise keep and bill for. */
  abort(): Promise<void> {
    this.ended ??= this.dropParts();
    return this.ended;
  }

  private described(): { Bucket: string; Key: string; ContentType?: string } {
    return { ...this.place, ContentType: CONTENT_TYPES[extname(this.place.Key).toLowerCase()] };
  }

  /** A bucket with Object Lock demands a checksum. Every store takes MD5 but AWS's directory buckets, which have no lock. */
  private content(): { Body: Buffer; ContentLength: number; ContentMD5?: string } {
    const Body = this.buffer.subarray(0, this.filled);
    const ContentMD5 = this.place.Bucket.endsWith('--x-s3')
      ? undefined
      : createHash('md5').update(Body).digest('base64');
    return { Body, ContentLength: Body.length, ContentMD5 };
  }

  private begin(): Promise<string | undefined> {
    const { client } = this.connection;
    // Ctrl-C does not cut this request short: an upload whose id never arrived could not be dropped.
    this.uploadId ??= client.send(new CreateMultipartUploadCommand(this.described())).then((made) => made.UploadId);
    return this.uploadId;
  }

  private async sendPart(): Promise<void> {
    const { client } = this.connection;
    if (this.parts.length === MOST_PARTS) {
      throw new DataError(`Cannot write ${this.url}: it needs over 10,000 parts. Write Parquet, or a local file.`);
    }
    const UploadId = await this.begin();
    if (this.flying.length === PARTS_IN_FLIGHT) await this.flying.shift();
    const content = this.content();
    const part: CompletedPart = { PartNumber: this.parts.length + 1 };
    this.parts.push(part);
    const command = new UploadPartCommand({ ...this.place, UploadId, PartNumber: part.PartNumber, ...content });
    const sending = client.send(command, { abortSignal: this.signal }).then(({ ETag }) => {
      part.ETag = ETag;
      this.sent += content.ContentLength;
      this.context.progress({ phase: 'upload', done: this.sent, unit: 'bytes' });
    });
    // Its failure is met when it is waited for.
    sending.catch(() => {});
    this.flying.push(sending);
    this.buffer = Buffer.allocUnsafeSlow(partBytes(this.parts.length, this.connection));
    this.filled = 0;
  }

  private async dropParts(): Promise<void> {
    this.stop.abort();
    await Promise.allSettled(this.flying);
    const UploadId = await this.uploadId?.catch(() => undefined);
    if (!UploadId) return;
    try {
      const command = new AbortMultipartUploadCommand({ ...this.place, UploadId });
      await this.connection.client.send(command, { abortSignal: AbortSignal.timeout(CLEAN_UP_MS) });
    } catch {
      if (this.parts.length === 0) return;
      this.context.warn(
        `The unfinished upload to ${this.url} could not be removed, and S3 bills for its parts. ` +
          'Remove it with `aws s3api abort-multipart-upload`, or by a lifecycle rule on the bucket.',
      );
    }
  }

  private async explained(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      await this.abort();
      throwIfInterrupted(this.context.signal);
      throw s3Error('write', this.url, error, this.connection);
    }
  }
}

/** Nothing shows at `url` until `commit`. */
export async function openS3Upload(url: string, context: RunContext): Promise<S3Upload> {
  const { bucket, key } = parseS3Address(url);
  if (key === '' || key.endsWith('/')) throw new UsageError(`Cannot write ${url}: it is a folder. Add a file name.`);
  const connection = await connect().catch((error) => {
    throw s3Error('write', url, error);
  });
  return new S3Upload(url, { Bucket: bucket, Key: key }, connection, context);
}

import type { RunContext } from '../../context.js';
import { throwIfInterrupted } from '../../errors.js';
import type { Source } from '../source.js';
import type { Store } from '../store.js';
import type { TemporaryFolder } from '../temporary-folder.js';
import { parseS3Address, s3Url } from './address.js';
import { type Connection, connect } from './connection.js';
import { downloadFrom, downloadRange } from './download.js';
import { type Route, s3Error } from './failures.js';
import { findObjects, objectsIn, type S3Object } from './listing.js';

/** The start of an object is sniffed several times, so this much of it is kept. */
const KEPT_BYTES = 64 << 10;
/** In a folder of small objects the wait for each is the whole cost, so this many starts are fetched ahead. */
const OBJECTS_AHEAD = 8;

function objectSource(
  object: S3Object,
  connection: Connection,
  temporary: TemporaryFolder,
  context: RunContext,
): Source {
  const { client } = connection;
  const { size } = object;
  const name = s3Url(object);
  let kept: Promise<Buffer> | undefined;
  let copy: Promise<string> | undefined;

  function explain(error: unknown): never {
    throwIfInterrupted(context.signal);
    throw s3Error('read', name, error, connection);
  }
  const first = (length: number): Promise<Buffer> =>
    downloadRange(client, object, 0, Math.min(length, size), context.signal).catch(explain);

  async function head(length: number): Promise<Uint8Array> {
    if (length > KEPT_BYTES && size > KEPT_BYTES) return first(length);
    kept ??= first(KEPT_BYTES);
    // A copy, since the caller may hand it to a worker thread.
    return new Uint8Array((await kept).subarray(0, length));
  }

  async function* chunks(onStored?: (bytes: number) => void): AsyncIterable<Uint8Array> {
    const start = await head(KEPT_BYTES);
    let stored = start.length;
    onStored?.(stored);
    if (stored > 0) yield start;
    try {
      for await (const chunk of downloadFrom(client, object, stored, context.signal)) {
        stored += chunk.length;
        onStored?.(stored);
        yield chunk;
      }
    } catch (error) {
      explain(error);
    }
  }

  const report = (done: number): void => context.progress({ phase: 'download', done, total: size, unit: 'bytes' });
  return { name, size, head, chunks, localPath: () => (copy ??= temporary.save(chunks(report))) };
}

/** Copies for random access go into `temporary`. */
export function s3Store(temporary: TemporaryFolder, context: RunContext): Store {
  let connecting: Promise<Connection> | undefined;
  const known = new Map<string, S3Object>();
  const opened: Source[] = [];

  async function explained<Result>(url: string, work: (connection: Connection) => Promise<Result>): Promise<Result> {
    let route: Route | undefined;
    try {
      connecting ??= connect();
      const connection = await connecting;
      route = connection;
      return await work(connection);
    } catch (error) {
      throwIfInterrupted(context.signal);
      throw s3Error('read', url, error, route);
    }
  }

  /** The first version that was seen of an object is the one to read. */
  function remembered(object: S3Object): string {
    const url = s3Url(object);
    if (!known.has(url)) known.set(url, object);
    return url;
  }

  return {
    list: (url) =>
      explained(url, async ({ client }) => {
        const { kind, objects } = await findObjects(client, parseS3Address(url), context);
        return { kind, paths: objects.map(remembered) };
      }),
    filesIn: async (folder) =>
      /^s3:\/\/[^/]+\//.test(folder)
        ? explained(folder, async ({ client }) =>
            (await objectsIn(client, parseS3Address(folder), context)).map(remembered),
          )
        : [],
    open: (url) =>
      explained(url, async (connection) => {
        const source = objectSource(known.get(url) as S3Object, connection, temporary, context);
        const next = opened.push(source);
        return {
          ...source,
          head(length) {
            // A failure is met again when that object's turn comes.
            for (const later of opened.slice(next, next + OBJECTS_AHEAD)) later.head(0).catch(() => {});
            return source.head(length);
          },
        };
      }),
  };
}

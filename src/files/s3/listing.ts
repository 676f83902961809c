// Which objects an s3:// input names.
import { HeadObjectCommand, paginateListObjectsV2, type S3Client } from '@aws-sdk/client-s3';
import picomatch from 'picomatch';
import type { RunContext } from '../../context.js';
import { DataError } from '../../errors.js';
import { listOf } from '../../text/wording.js';
import { isBookkeeping } from '../part-files.js';
import type { Listing } from '../store.js';
import { type S3Address, s3Url } from './address.js';
import { statusOf } from './failures.js';

export interface S3Object extends S3Address {
  size: number;
  /** Names the version that was found; every download asks for that one. */
  etag?: string;
}

const WILDCARD = /[*?[{]/;

async function exactObject(client: S3Client, address: S3Address, context: RunContext): Promise<S3Object | undefined> {
  if (address.key === '' || address.key.endsWith('/')) return undefined;
  try {
    const command = new HeadObjectCommand({ Bucket: address.bucket, Key: address.key });
    const { ContentLength, ETag } = await client.send(command, { abortSignal: context.signal });
    return { ...address, size: ContentLength ?? 0, etag: ETag };
  } catch (error) {
    // A reply to HEAD has no body, so the listing that follows tells the cause better.
    if ([400, 403, 404].includes(statusOf(error) ?? 0)) return undefined;
    throw error;
  }
}

async function startingWith(
  client: S3Client,
  { bucket, key: Prefix }: S3Address,
  context: RunContext,
  Delimiter?: string,
): Promise<S3Object[]> {
  const objects: S3Object[] = [];
  const pages = paginateListObjectsV2(
    { client },
    { Bucket: bucket, Prefix, Delimiter },
    { abortSignal: context.signal },
  );
  for await (const page of pages) {
    for (const { Key: key, Size: size = 0, ETag: etag } of page.Contents ?? []) {
      if (key && !key.endsWith('/')) objects.push({ bucket, key, size, etag });
    }
  }
  return objects;
}

/** Those directly in a folder. A policy may let a user list only below the prefix that they gave. */
export function objectsIn(client: S3Client, folder: S3Address, context: RunContext): Promise<S3Object[]> {
  return startingWith(client, folder, context, '/').catch((error) =>
    statusOf(error) === 403 ? [] : Promise.reject(error),
  );
}

/** The objects whose keys start with `prefix`, less those in bookkeeping folders such as `_temporary/`. */
async function list(client: S3Client, bucket: string, prefix: string, context: RunContext): Promise<S3Object[]> {
  const folderLength = prefix.lastIndexOf('/') + 1;
  const objects = await startingWith(client, { bucket, key: prefix }, context);
  return objects.filter(({ key }) => !key.slice(folderLength).split('/').some(isBookkeeping));
}

async function matching(client: S3Client, { bucket, key }: S3Address, context: RunContext): Promise<S3Object[]> {
  if (WILDCARD.test(key)) {
    const matches = picomatch([key, `${key}/**`]);
    return (await list(client, bucket, key.slice(0, key.search(WILDCARD)), context)).filter((one) => matches(one.key));
  }
  const started = await list(client, bucket, key, context);
  const same = started.filter((one) => one.key === key);
  if (same.length > 0 || started.length === 0) return same;
  const keys = listOf(
    started.map((one) => one.key),
    5,
  );
  context.notice(`${s3Url({ bucket, key })} is no object or folder, so the keys that start so are read: ${keys}.`);
  return started;
}

/** The object with that key, else those in that folder, else those that match it as a glob or start with it. */
export async function findObjects(
  client: S3Client,
  address: S3Address,
  context: RunContext,
): Promise<{ kind: Listing['kind']; objects: S3Object[] }> {
  const { bucket, key } = address;
  const exact = await exactObject(client, address, context);
  if (exact && exact.size > 0) return { kind: 'file', objects: [exact] };
  // Some tools mark a folder with an empty object of its name.
  const folder = key === '' || key.endsWith('/') ? key : `${key}/`;
  const inFolder = await list(client, bucket, folder, context);
  if (inFolder.length > 0) return { kind: 'folder', objects: inFolder };
  const objects = exact ? [exact] : folder === key ? [] : await matching(client, address, context);
  if (objects.length === 0) {
    throw new DataError(`Cannot read ${s3Url(address)}: no object has that key or prefix. Check the address.`);
  }
  return { kind: objects[0].key === key && objects.length === 1 ? 'file' : 'pattern', objects };
}

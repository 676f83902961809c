// Which objects an s3:// input names.
import { HeadObjectCommand, paginateListObjectsV2, type S3Client } from '@aws-sdk/client-s3';
import picomatch from 'picomatch';
import type { RunContext } from '../../context.js';
import { DataError } from '../../errors.js';
import { listOf } from '../../text/wording.js';
import { isBookkeeping, partFiles } from '../part-files.js';
import { type S3Address, s3Url } from './address.js';
import { statusOf } from './connection.js';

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

/** The objects whose keys start with `prefix`, less those in bookkeeping folders such as `_temporary/`. */
async function list(client: S3Client, bucket: string, prefix: string, context: RunContext): Promise<S3Object[]> {
  const objects: S3Object[] = [];
  const folderLength = prefix.lastIndexOf('/') + 1;
  const pages = paginateListObjectsV2({ client }, { Bucket: bucket, Prefix: prefix }, { abortSignal: context.signal });
  for await (const page of pages) {
    for (const { Key: key, Size: size = 0, ETag: etag } of page.Contents ?? []) {
      if (!key || key.endsWith('/') || key.slice(folderLength).split('/').some(isBookkeeping)) continue;
      objects.push({ bucket, key, size, etag });
    }
  }
  return objects;
}

async function candidates(client: S3Client, { bucket, key }: S3Address, context: RunContext): Promise<S3Object[]> {
  const folder = key === '' || key.endsWith('/') ? key : `${key}/`;
  const inFolder = await list(client, bucket, folder, context);
  if (inFolder.length > 0 || folder === key) return inFolder;
  if (WILDCARD.test(key)) {
    const matches = picomatch([key, `${key}/**`]);
    return (await list(client, bucket, key.slice(0, key.search(WILDCARD)), context)).filter((one) => matches(one.key));
  }
  const started = await list(client, bucket, key, context);
  if (started.length > 0) {
    const keys = listOf(
      started.map((one) => one.key),
      5,
    );
    context.notice(`${s3Url({ bucket, key })} is no object or folder, so the keys that start so are read: ${keys}.`);
  }
  return started;
}

/** The object with that key, else those in that folder, else those that match it as a glob or start with it. */
export async function findObjects(client: S3Client, address: S3Address, context: RunContext): Promise<S3Object[]> {
  const exact = await exactObject(client, address, context);
  // Some tools mark a folder with an empty object of its name.
  if (exact && (exact.size > 0 || (await list(client, address.bucket, `${address.key}/`, context)).length === 0)) {
    return [exact];
  }
  const byKey = new Map((await candidates(client, address, context)).map((object) => [object.key, object]));
  if (!exact && byKey.has(address.key)) return [byKey.get(address.key) as S3Object];
  const keys = partFiles([...byKey.keys()], s3Url(address), context);
  if (keys.length === 0) {
    throw new DataError(`Cannot read ${s3Url(address)}: no object has that key or prefix. Check the address.`);
  }
  return keys.map((key) => byKey.get(key) as S3Object);
}

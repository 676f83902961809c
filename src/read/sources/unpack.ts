// Compressed sources as plain ones. Nothing is held in memory: each read decompresses again.
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted } from '../../errors.js';
import type { Source } from '../../files/source.js';
import type { TemporaryFolder } from '../../files/temporary-folder.js';
import { damaged, type Packed } from './packed.js';
import { type Format, HEAD_BYTES, identify } from './signature.js';

export const MAX_NESTING = 3;
/** Tables shrink 5 to 50 times. Past this ratio, and past the allowance, an archive is one byte repeated. */
export const MAX_EXPANSION = 1000;
export const EXPANSION_ALLOWANCE = 256 << 20;

export interface PlainSource {
  source: Source;
  format: Format;
  head: Uint8Array;
}

function plainSource(packed: Packed, kind: string, temporary: TemporaryFolder, context: RunContext): Source {
  const { name, size } = packed;
  let copy: Promise<string> | undefined;
  async function* chunks(onStored?: (bytes: number) => void): AsyncIterable<Uint8Array> {
    let [stored, expanded] = [0, 0];
    const count = (bytes: number): void => {
      stored = bytes;
      onStored?.(bytes);
    };
    try {
      for await (const chunk of packed.chunks(count)) {
        throwIfInterrupted(context.signal);
        expanded += chunk.length;
        if (expanded > EXPANSION_ALLOWANCE && expanded > Math.min(stored, size ?? stored) * MAX_EXPANSION) {
          throw new DataError(
            `${name} expands over ${MAX_EXPANSION} times, which is the limit. If it is sound, unpack it first.`,
          );
        }
        yield chunk;
      }
    } catch (error) {
      throw damaged(name, kind, error);
    }
  }
  return {
    name,
    size,
    chunks,
    async head(length) {
      const pieces: Uint8Array[] = [];
      let total = 0;
      for await (const chunk of chunks()) {
        pieces.push(chunk);
        total += chunk.length;
        if (total >= length) break;
      }
      return Buffer.concat(pieces, Math.min(total, length));
    },
    localPath: () => (copy ??= temporary.save(chunks())),
  };
}

/** The files that `source` holds once every layer of gzip, zstd and zip is off. */
export async function unpack(
  source: Source,
  temporary: TemporaryFolder,
  context: RunContext,
  depth = 0,
): Promise<PlainSource[]> {
  const head = await source.head(HEAD_BYTES);
  const kind = identify(source.name, head);
  if (source.member !== undefined && kind !== 'zip') {
    throw new DataError(`${source.name} is no zip archive, so it has no member ${source.member}. Give the file alone.`);
  }
  if (kind !== 'gzip' && kind !== 'zstd' && kind !== 'zip') return [{ source, format: kind, head }];
  if (depth === MAX_NESTING) {
    throw new DataError(`${source.name} has archives nested over ${MAX_NESTING} deep. Unpack it first.`);
  }
  const sourceOf = (packed: Packed): Source => plainSource(packed, kind, temporary, context);
  let members: Source[];
  if (kind === 'zip') {
    const listed = await (await import('./zip.js')).listZip(source, sourceOf, context);
    if (listed === 'xlsx') return [{ source, format: 'xlsx', head }];
    members = listed;
  } else {
    const expand = kind === 'gzip' ? (await import('./gzip.js')).gunzip : (await import('./zstd.js')).unzstd;
    const { name, size, sibling } = source;
    members = [{ ...sourceOf({ name, size, chunks: (onStored) => expand(source.chunks(onStored)) }), sibling }];
  }
  const plain: PlainSource[] = [];
  for (const member of members) {
    const { within = source.within, partition = [] } = member;
    // The outer columns have the types that suit all the inputs.
    const outer = source.partition ?? [];
    const inner = partition.filter(({ name }) => !outer.some((column) => column.name === name));
    plain.push(
      ...(await unpack({ ...member, within, partition: [...outer, ...inner] }, temporary, context, depth + 1)),
    );
  }
  return plain;
}

// Compressed sources as plain ones. Nothing is held in memory: each read decompresses again.
import type { RunContext } from '../../context.js';
import type { Codecs } from '../../engine/codecs.js';
import { DataError, throwIfInterrupted } from '../../errors.js';
import type { Source } from '../../files/source.js';
import type { TemporaryFolder } from '../../files/temporary-folder.js';
import { countOf } from '../../text/wording.js';
import { expand } from './expand.js';
import { damaged, type Packed } from './packed.js';
import { type Format, HEAD_BYTES, identify } from './signature.js';

export const MAX_NESTING = 3;
/** Tables shrink 5 to 50 times. Past this ratio, and past the allowance, an archive is one byte repeated. */
export const MAX_EXPANSION = 1000;
export const EXPANSION_ALLOWANCE = 256 << 20;

const CHUNK_BYTES = { head: 1 << 17, whole: 4 << 20 };

export interface PlainSource {
  source: Source;
  format: Format;
  head: Uint8Array;
}

function plainSource(packed: Packed, kind: string, temporary: TemporaryFolder, context: RunContext): Source {
  const { name, size } = packed;
  let copy: Promise<string> | undefined;
  async function* chunks(onStored?: (bytes: number) => void, whole = true): AsyncIterable<Uint8Array> {
    let [stored, expanded] = [0, 0];
    const count = (bytes: number): void => {
      stored = bytes;
      onStored?.(bytes);
    };
    try {
      for await (const chunk of packed.chunks(count, whole)) {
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
    packed: true,
    chunks: (onStored) => chunks(onStored),
    async head(length) {
      const pieces: Uint8Array[] = [];
      let total = 0;
      for await (const chunk of chunks(undefined, false)) {
        pieces.push(chunk);
        total += chunk.length;
        if (total >= length) break;
      }
      return Buffer.concat(pieces, Math.min(total, length));
    },
    localPath: () => (copy ??= temporary.save(chunks())),
  };
}

function packedIn(source: Source, codec: 'gzip' | 'zstd', codecs: Codecs, context: RunContext): Packed {
  const { name, size } = source;
  let warned = false;
  const onStray = (bytes: number): void => {
    if (!warned) context.warn(`${name}: ${countOf(bytes, 'byte')} after its last ${codec} member could not be read.`);
    warned = true;
  };
  return {
    name,
    size,
    chunks: (onDecoded, whole) =>
      expand(codec, source.chunks(undefined, whole ? CHUNK_BYTES.whole : CHUNK_BYTES.head), codecs, {
        onDecoded,
        onStray,
      }),
  };
}

/** The files that `source` holds once every layer of gzip, zstd and zip is off. */
export async function unpack(
  source: Source,
  temporary: TemporaryFolder,
  codecs: Codecs,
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
    const listed = await (await import('./zip.js')).listZip(source, sourceOf, codecs, context);
    if (listed === 'xlsx') return [{ source, format: 'xlsx', head }];
    members = listed;
  } else members = [{ ...sourceOf(packedIn(source, kind, codecs, context)), sibling: source.sibling }];
  const plain: PlainSource[] = [];
  for (const member of members) {
    const { within = source.within, partition = [] } = member;
    // The outer columns have the types that suit all the inputs.
    const outer = source.partition ?? [];
    const inner = partition.filter(({ name }) => !outer.some((column) => column.name === name));
    plain.push(
      ...(await unpack({ ...member, within, partition: [...outer, ...inner] }, temporary, codecs, context, depth + 1)),
    );
  }
  return plain;
}

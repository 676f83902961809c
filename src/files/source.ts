/** A column that a file gets from a folder named `key=value`. */
export interface PartitionColumn {
  name: string;
  type: 'number' | 'text';
  value: string | null;
}

/** Where a source was found. It holds for what is unpacked from that source too. */
export interface Origin {
  /** The folder or archive that the user gave, where this is only one of its files. */
  within?: string;
  partition?: PartitionColumn[];
  /** The stored bytes of the file beside this one that has this ending, such as `.dbf`, in any letter case. */
  sibling?(ending: string): Promise<Source | undefined>;
}

/** One input's bytes, already decompressed. It can be read more than once. */
export interface Source extends Origin {
  /** As messages name it. */
  name: string;
  /** Set when the bytes lie uncompressed in a local file, which workers can then read by range. */
  path?: string;
  /** True when the bytes are decompressed as they are read. */
  packed?: boolean;
  /** Bytes as stored, compressed or not, when known. */
  size?: number;
  /** What follows the name in `archive.zip/member`. */
  member?: string;
  /** The first `length` bytes, or all if there are fewer. */
  head(length: number): Promise<Uint8Array>;
  /** All bytes in order. `onStored` is told how many stored bytes have been consumed. `chunkBytes` is a wish. */
  chunks(onStored?: (bytes: number) => void, chunkBytes?: number): AsyncIterable<Uint8Array>;
  /** `path`, or a temporary copy that lasts until the run ends, for formats that need random access. */
  localPath(): Promise<string>;
}

/** For small files only. */
export async function wholeSource(source: Pick<Source, 'chunks'>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  // A chunk may be written over when the next is read.
  for await (const chunk of source.chunks()) chunks.push(Uint8Array.from(chunk));
  return Buffer.concat(chunks);
}

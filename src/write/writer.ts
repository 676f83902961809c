// Runs the jobs of crates/writer off this thread.
import type { WriterJob } from './job.js';

export interface Placement {
  path: string;
  position: number;
  /** Written before the chunk. */
  head: Uint8Array;
  /** The first bytes of the chunk that are left out. */
  skip: number;
}

/** Bytes that a job made. They can be taken or written once. */
export interface Chunk<Facts = unknown> {
  size: number;
  /** What the format's metadata must say of them. */
  facts: Facts;
  /** Its pieces that are not empty. Each buffer of an Arrow body is one. */
  take(): Uint8Array[];
  /** Writes into an existing file from another thread, where the backend can. */
  writeAt?(to: Placement): Promise<void>;
}

export interface Writer {
  threads: number;
  /** True when a job's arrays are copied, so that it should be given no rows beyond its own. */
  copies: boolean;
  run<Facts>(job: WriterJob): Promise<Chunk<Facts>[]>;
  close(): void | Promise<void>;
}

export const chunksOf = <Facts>(reply: string): Pick<Chunk<Facts>, 'size' | 'facts'>[] => JSON.parse(reply);

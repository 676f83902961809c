// A table cut into parts that any thread can decode. A format says only how it divides and how one part decodes.
import type { Kernel } from '../engine/kernel.js';
import type { JobSize } from '../parts/job.js';
import type { RowBatch } from './reader.js';

export interface DecodedPart<Outcome> {
  /** Absent when the part has no rows to give. Its locations count from the start of the part. */
  batch?: RowBatch;
  /** What the main thread must know of the part. */
  outcome: Outcome;
}

export interface Decoder<Part, Outcome> {
  /** Unless the batch is mapped, nothing else holds its columns' memory, which may move to another thread. */
  decode(part: Part): DecodedPart<Outcome> | Promise<DecodedPart<Outcome>>;
  close?(): void | Promise<void>;
}

export type OpenDecoder<Settings, Part, Outcome> = (
  settings: Settings,
  kernel: Kernel,
) => Decoder<Part, Outcome> | Promise<Decoder<Part, Outcome>>;

const DECODERS = {
  delimited: () => import('./delimited/decoder.js'),
  parquet: () => import('./parquet/decoder.js'),
  features: () => import('./features/decoder.js'),
  json: () => import('./json/decoder.js'),
  arrow: () => import('./arrow/decoder.js'),
};

/** Plain data, as are parts and outcomes. */
export interface DecoderSetup {
  format: keyof typeof DECODERS;
  settings: unknown;
}

/** A change that a wrapper of the reader makes to each batch. src/input/rows/adapters.ts lists them by name. */
export interface AdapterSetup {
  name: string;
  settings: unknown;
}

/** One pass over a table. Where its parts end does not depend on the number of threads. */
export interface Division<Part = unknown, Outcome = unknown> extends JobSize {
  decoder: DecoderSetup;
  /** Innermost first. */
  adapters?: AdapterSetup[];
  /** Their typed arrays may move to another thread. `seconds` may grow as they come. */
  parts(): Iterable<Part> | AsyncIterable<Part>;
  /** The part to decode in place of the next, when the one before shows that it began from a wrong guess. */
  correct?(outcome: Outcome): Part | undefined;
  /** Takes the outcomes in order, and throws what stops the reading. Returns the location that the part counts from. */
  accept(outcome: Outcome): number;
  /** Where the rows of a part are, for a thread that did not decode it. Without it, they count from 1. */
  places?(outcome: Outcome): Pick<RowBatch, 'locate' | 'rawText'>;
  /** Says that `places` will not be asked for this part. */
  release?(outcome: Outcome): void;
  /** For a mapped file: the part's rows again, as views that cost this thread nothing. */
  view?(outcome: Outcome): RowBatch | Promise<RowBatch>;
}

export async function openDecoder(
  { format, settings }: DecoderSetup,
  kernel: Kernel,
): Promise<Decoder<unknown, unknown>> {
  const { open } = await DECODERS[format]();
  return (open as OpenDecoder<unknown, unknown, unknown>)(settings, kernel);
}

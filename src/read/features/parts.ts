// How a layer divides, and the walk over records of varying length that Shapefile and FlatGeobuf share.
import type { FileBytes } from '../../files/file-bytes.js';
import { check } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';
import type { TypedBatch } from '../typed/reader.js';
import { BATCH_BYTES } from './arrays.js';

export type OpenFile = (path: string) => FileBytes;

export interface FeatureParts<Part> {
  /** Each has about `most` features, or fewer where they are large. */
  parts(most: number): Iterable<Part>;
  batchAt(part: Part): TypedBatch;
}

/** Consecutive records, and the runs of bytes that they lie in. */
export interface RecordSpan {
  first: number;
  count: number;
  runs: [offset: number, length: number][];
}

export interface Records {
  bytes: Uint8Array;
  view: DataView;
  /** Record i lies from `starts[i]` to `starts[i + 1]`, its header included. */
  starts: Int32Array;
}

export interface RecordLayout {
  headerBytes: number;
  /** The whole length of the record at `at`, from its header. */
  sizeAt(view: DataView, at: number): number;
}

/** The file is looked at this many bytes at a time. */
const WINDOW_BYTES = 1 << 20;
const CUT = 'it ends in the middle of a feature';

/** The records that follow one another from `start` to `end`. */
export function* recordSpans(
  file: FileBytes,
  { headerBytes, sizeAt }: RecordLayout,
  start: number,
  end: number,
  most: number,
): Generator<RecordSpan> {
  let [view, viewStart] = [dataView(new Uint8Array(0)), start];
  for (let [first, offset] = [0, start]; offset < end; ) {
    const from = offset;
    let count = 0;
    for (; count < most && offset < end && offset - from < BATCH_BYTES; count++) {
      if (offset + headerBytes > viewStart + view.byteLength) {
        check(offset + headerBytes <= end, CUT);
        [view, viewStart] = [dataView(file.view(offset, Math.min(WINDOW_BYTES, end - offset))), offset];
      }
      offset += sizeAt(view, offset - viewStart);
      check(offset <= end && offset - from < 2 ** 31, CUT);
    }
    yield { first, count, runs: [[from, offset - from]] };
    first += count;
  }
}

export function recordsAt(
  file: FileBytes,
  { headerBytes, sizeAt }: RecordLayout,
  { count, runs }: RecordSpan,
): Records {
  const views = runs.map(([offset, length]) => file.view(offset, length));
  const bytes = views.length === 1 ? views[0] : Buffer.concat(views);
  const view = dataView(bytes);
  const starts = new Int32Array(count + 1);
  let at = 0;
  for (let row = 0; row < count && at + headerBytes <= bytes.length; row++) {
    at += sizeAt(view, at);
    starts[row + 1] = at;
  }
  check(at === bytes.length && starts[count] === at, 'its index does not match its features');
  return { bytes, view, starts };
}

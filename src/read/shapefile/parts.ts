// Runs of a Shapefile's shapes, each with its records of the .dbf file.
import type { FileBytes } from '../../files/file-bytes.js';
import { check } from '../../table/open/damage.js';
import { dataView } from '../../table/open/flatbuffer.js';
import { BATCH_BYTES } from '../features/arrays.js';
import { type FeatureParts, type OpenFile, type RecordSpan, recordSpans, recordsAt } from '../features/parts.js';
import { DbfTable } from './dbf.js';
import { RECORD_HEADER_BYTES, shapesAsWkb } from './shapes.js';

export interface ShapefileLayer {
  name: string;
  /** Local paths. */
  shp: string;
  shx?: string;
  dbf?: string;
  encoding: string;
}

const HEADER_BYTES = 100;
const ENTRY_BYTES = 8;

/** Lengths are counted in 16-bit words. */
const sizeAt = (view: DataView, at: number): number => RECORD_HEADER_BYTES + 2 * view.getUint32(at + 4);
const LAYOUT = { headerBytes: RECORD_HEADER_BYTES, sizeAt };

function declaredLength(file: FileBytes, ending: string): number {
  check(file.size >= HEADER_BYTES, `its ${ending} file has no header`);
  const length = 2 * dataView(file.view(0, HEADER_BYTES)).getUint32(24);
  check(length >= HEADER_BYTES && length <= file.size, `its ${ending} file is shorter than its header says`);
  return length;
}

/** An edit in place leaves gaps or moves a shape to the end, and then only the .shx file has their order. */
function* indexedSpans(shapes: FileBytes, index: FileBytes, most: number): Generator<RecordSpan> {
  const total = Math.floor((declaredLength(index, '.shx') - HEADER_BYTES) / ENTRY_BYTES);
  for (let first = 0; first < total; ) {
    const listed = Math.min(most, total - first);
    const entries = dataView(index.view(HEADER_BYTES + ENTRY_BYTES * first, ENTRY_BYTES * listed));
    const runs: RecordSpan['runs'] = [];
    let count = 0;
    for (let [bytes, end] = [0, 0]; count < listed && bytes < BATCH_BYTES; count++) {
      const offset = 2 * entries.getUint32(ENTRY_BYTES * count);
      const size = sizeAt(entries, ENTRY_BYTES * count);
      check(offset >= HEADER_BYTES && offset + size <= shapes.size, 'its .shx file points outside its .shp file');
      if (offset === end) runs[runs.length - 1][1] += size;
      else runs.push([offset, size]);
      bytes += size;
      end = offset + size;
    }
    yield { first, count, runs };
    first += count;
  }
}

export function openParts(
  { name, shp, shx, dbf, encoding }: ShapefileLayer,
  openFile: OpenFile,
): FeatureParts<RecordSpan> {
  const shapes = openFile(shp);
  const end = declaredLength(shapes, '.shp');
  const table = dbf === undefined ? undefined : new DbfTable(openFile(dbf));
  return {
    *parts(wanted) {
      const most = Math.min(wanted, Math.ceil(BATCH_BYTES / (table?.recordBytes ?? 1)));
      const spans =
        shx === undefined
          ? recordSpans(shapes, LAYOUT, HEADER_BYTES, end, most)
          : indexedSpans(shapes, openFile(shx), most);
      let seen = 0;
      for (const span of spans) {
        seen += span.count;
        check(!table || seen <= table.count, 'it has more shapes than its .dbf file has records');
        yield span;
      }
      check(!table || seen === table.count, 'it has fewer shapes than its .dbf file has records');
    },
    batchAt(span) {
      const records = recordsAt(shapes, LAYOUT, span);
      const cells = table?.records(span.first, span.count) as Buffer;
      const kept = new Int32Array(span.count);
      let length = 0;
      for (let row = 0; row < span.count; row++) if (!table?.isDeleted(cells, row)) kept[length++] = row;
      const rows = kept.subarray(0, length);
      const array = (field: number) =>
        table && field < table.fields.length
          ? table.column(field, cells, rows, encoding)
          : shapesAsWkb(name, records, rows);
      return { length, mapped: false, array };
    },
  };
}

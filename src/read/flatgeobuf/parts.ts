// Runs of a FlatGeobuf file's features.
import { check } from '../../table/open/damage.js';
import { type FeatureParts, type OpenFile, type RecordSpan, recordSpans, recordsAt } from '../features/parts.js';
import { COLUMN_TYPES, FeatureBatch, SIZE_BYTES } from './features.js';

export interface FlatGeobufLayer {
  path: string;
  /** Where the features start. */
  start: number;
  /** 0 when the writer did not know. */
  count: number;
  geometryType: number;
  /** By the format's numbers. */
  columnTypes: number[];
}

const LAYOUT = {
  headerBytes: SIZE_BYTES,
  sizeAt: (view: DataView, at: number) => SIZE_BYTES + view.getUint32(at, true),
};

export function openParts(layer: FlatGeobufLayer, openFile: OpenFile): FeatureParts<RecordSpan> {
  const { start, count, geometryType } = layer;
  const file = openFile(layer.path);
  const types = layer.columnTypes.map((type) => COLUMN_TYPES[type]);
  return {
    *parts(most) {
      let seen = 0;
      for (const span of recordSpans(file, LAYOUT, start, file.size, most)) {
        seen += span.count;
        yield span;
      }
      check(count === 0 || seen === count, `it has ${seen} features, and its header says ${count}`);
    },
    batchAt(span) {
      const batch = new FeatureBatch(recordsAt(file, LAYOUT, span), types);
      const array = (field: number) => (field < types.length ? batch.property(field) : batch.geometries(geometryType));
      return { length: span.count, mapped: false, array };
    },
  };
}

// The reader over a layer of features, which Shapefile, GeoPackage and FlatGeobuf share.
import type { RunContext } from '../../context.js';
import type { Source } from '../../files/source.js';
import { explainDamage } from '../../table/open/damage.js';
import type { ShapeField } from '../../table/open/shape.js';
import type { Division } from '../division.js';
import type { ColumnRequest, Guess, OpenReader, ReaderOptions } from '../reader.js';
import { type TypedBatch, typedReader } from '../typed/reader.js';
import { BATCH_BYTES, BATCH_FEATURES } from './arrays.js';
import { type FeatureFormat, type FeatureSettings, openFiles, partsOf } from './decoder.js';
import type { OpenFile } from './parts.js';

/** What a file's headers say. `layer` is plain data, from which any thread can read the features. */
export interface FeatureTable<Layer> {
  fields: ShapeField[];
  layer: Layer;
  guesses?: Guess[];
}

type Describe<Layer> = (
  source: Source,
  openFile: OpenFile,
  options: ReaderOptions,
  context: RunContext,
) => Promise<FeatureTable<Layer>>;

const SECONDS_PER_BYTE = 3e-9;

export function featureReader<Layer>(format: FeatureFormat, describe: Describe<Layer>): OpenReader {
  return async (source, options, kernel, context) => {
    const { name } = source;
    const { files, openFile, close } = openFiles(kernel);
    const explain = (error: unknown): unknown => explainDamage(name, format, error);
    try {
      const { fields, layer, guesses = [] } = await describe(source, openFile, options, context);
      const { parts, batchAt } = await partsOf(format, layer, openFile);

      function* batches(most = BATCH_FEATURES): Generator<TypedBatch> {
        for (const part of parts(most)) yield batchAt(part);
      }

      function* explainedParts(): Generator<unknown> {
        try {
          yield* parts(BATCH_FEATURES);
        } catch (error) {
          throw explain(error);
        }
      }

      function divide(requests: readonly ColumnRequest[]): Division<unknown, number> {
        const settings: FeatureSettings = { name, format, fields, layer, options, requests };
        const bytes = [...files.values()].reduce((sum, { size }) => sum + size, 0);
        let rows = 0;
        return {
          decoder: { format: 'features', settings },
          seconds: bytes * SECONDS_PER_BYTE,
          partBytes: Math.min(bytes, BATCH_BYTES),
          parts: explainedParts,
          accept(length) {
            rows += length;
            return rows - length;
          },
        };
      }

      const table = { name, format, fields, metadata: new Map(), batches, explain, signal: context.signal, close };
      const reader = await typedReader({ ...table, divide }, options);
      return Object.assign(reader, { guesses, locationUnit: 'feature' as const });
    } catch (error) {
      close();
      throw explain(error);
    }
  };
}

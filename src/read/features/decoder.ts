// Runs of a layer's features as parts.
import type { Kernel } from '../../engine/kernel.js';
import type { FileBytes } from '../../files/file-bytes.js';
import { explainDamage } from '../../table/open/damage.js';
import type { ShapeField } from '../../table/open/shape.js';
import type { OpenDecoder } from '../division.js';
import { rowsOf, type TypedSettings } from '../typed/parts.js';
import type { TypedBatch } from '../typed/reader.js';
import type { FeatureParts, OpenFile } from './parts.js';

const FORMATS = {
  Shapefile: () => import('../shapefile/parts.js'),
  GeoPackage: () => import('../geopackage/parts.js'),
  FlatGeobuf: () => import('../flatgeobuf/parts.js'),
};

export type FeatureFormat = keyof typeof FORMATS;

export interface FeatureSettings extends Omit<TypedSettings, 'path'> {
  format: FeatureFormat;
  fields: ShapeField[];
  layer: unknown;
}

/** Each path is opened once, and stays open until `close`. */
export function openFiles(kernel: Kernel): { files: Map<string, FileBytes>; openFile: OpenFile; close(): void } {
  const files = new Map<string, FileBytes>();
  return {
    files,
    openFile: (path) => files.get(path) ?? (files.set(path, kernel.openFile(path)).get(path) as FileBytes),
    close() {
      for (const file of files.values()) file.close();
      files.clear();
    },
  };
}

export async function partsOf(
  format: FeatureFormat,
  layer: unknown,
  openFile: OpenFile,
): Promise<FeatureParts<unknown>> {
  return (await FORMATS[format]()).openParts(layer as never, openFile) as FeatureParts<unknown>;
}

/** A part's outcome is its number of rows. */
export const open: OpenDecoder<FeatureSettings, unknown, number> = async (settings, kernel) => {
  const { name, format, fields, layer } = settings;
  const explain = (error: unknown): unknown => explainDamage(name, format, error);
  const { openFile, close } = openFiles(kernel);
  try {
    const { batchAt } = await partsOf(format, layer, openFile);
    const table = { name, format, fields, metadata: new Map(), explain };
    return {
      async decode(part) {
        const batch = await rowsOf(table, (): TypedBatch => batchAt(part), settings);
        return { batch: batch?.length ? batch : undefined, outcome: batch?.length ?? 0 };
      },
      close,
    };
  } catch (error) {
    close();
    throw explain(error);
  }
};

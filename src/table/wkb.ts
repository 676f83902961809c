// Well-known binary as text.
import { wkbToGeojson } from 'hyparquet/src/wkb.js';
import { textColumn } from './cells.js';
import { bytesAt, isValid } from './cells-arrow.js';
import type { ArrowColumn, TextColumn } from './column.js';
import { wktOf } from './geometry.js';
import { dataView } from './open/flatbuffer.js';

function wkbText(bytes: Buffer): string {
  const reader = { view: dataView(bytes), offset: 0 };
  try {
    const text = wktOf(wkbToGeojson(reader));
    if (reader.offset === bytes.length) return text.replace(/\((NaN ?)+\)/, 'EMPTY');
  } catch {}
  // Hexadecimal is the usual text of the dialects, and loses nothing of bytes that are no geometry.
  return bytes.toString('hex');
}

/** A binary geometry column as well-known text. */
export function wktColumn({ data }: ArrowColumn): TextColumn {
  return textColumn(
    Array.from({ length: data.length }, (_, row) => (isValid(data, row) ? wkbText(bytesAt(data, row)) : null)),
  );
}

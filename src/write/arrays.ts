// Columns as the writer's jobs take them. Nothing is copied.
import type { Data } from 'apache-arrow';
import { TYPE } from '../table/cells-arrow.js';
import type { Column, SourceRows } from '../table/column.js';
import type { JobArray } from './job.js';

/** Readers give plain layouts that start at their row 0: no dictionaries, views or 64-bit offsets. */
function dataArray(data: Data): JobArray {
  if (data.offset !== 0) throw new TypeError('A sliced Arrow array cannot be written.');
  const validity = data.nullBitmap?.length ? data.nullBitmap : undefined;
  const { values, stride } = data;
  const offsets = data.valueOffsets as Int32Array;
  const children = data.children.map(dataArray);
  switch (data.typeId as number) {
    case TYPE.null:
      return { layout: 'null' };
    case TYPE.bool:
      return { layout: 'bits', validity, values };
    case TYPE.utf8:
    case TYPE.binary:
      return { layout: 'bytes', validity, offsets, values };
    case TYPE.list:
    case TYPE.map:
      return { layout: 'list', validity, offsets, children };
    case TYPE.fixedSizeList:
      return { layout: 'fixedList', validity, width: stride, children };
    case TYPE.struct:
      return { layout: 'struct', validity, children };
    default:
      return { layout: 'fixed', validity, width: stride * values.BYTES_PER_ELEMENT, values };
  }
}

export function arrayOf(column: Column): JobArray {
  if (column.type === 'arrow') return dataArray(column.data);
  if (column.type === 'text') {
    return { layout: 'bytes', validity: column.validity, offsets: column.offsets, values: column.bytes };
  }
  const { type, stored } = column;
  if (!stored) return { layout: type, values: column.values };
  return { layout: type === 'time' ? 'fixed' : type, width: 8, validity: stored.validity, values: stored.bytes };
}

export const sourceRowArray = (rows: SourceRows): JobArray =>
  typeof rows === 'number' ? { layout: 'counter', first: rows } : { layout: 'fixed', width: 8, values: rows };

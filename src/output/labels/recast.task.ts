// Turns a gathered column of one of the rarer types into one that crates/writer can encode.
import type { Task } from '../../parts/task.js';
import { readAs } from '../../read/values/read-as.js';
import { arrowNumbers } from '../../table/cells-arrow.js';
import type { ArrowColumn, Column } from '../../table/column.js';
import { type PlainArray, viewAs } from '../../table/open/plain.js';
import { Kind, type Shape } from '../../table/open/shape.js';
import { arrayOf } from '../../write/arrays.js';
import type { BodyFacts } from '../../write/arrow-file.js';
import type { JobArray } from '../../write/job.js';

export type Recast = 'text' | 'wkt' | 'numbers' | 'parquet-interval';

export interface RecastPart extends BodyFacts {
  to: Recast;
  shape: Shape;
  /** The buffers that are not empty, with their padding. */
  buffers: Uint8Array[];
}

const HAVE_OFFSETS: number[] = [Kind.Utf8, Kind.Binary, Kind.List, Kind.Map];

function plainArray({ shape: outer, nodes, sizes, buffers }: RecastPart): PlainArray {
  const nextBuffer = (size = sizes.shift()): Uint8Array =>
    size ? (buffers.shift() as Uint8Array).subarray(0, size) : new Uint8Array(0);
  function next(shape: Shape): PlainArray {
    const [length, nulls] = nodes.shift() as [number, number];
    if (shape.typeId === Kind.Null) return { shape, length, bytes: nextBuffer(0), children: [] };
    const validity = nextBuffer();
    const offsets = HAVE_OFFSETS.includes(shape.typeId) ? viewAs(Int32Array, nextBuffer()) : undefined;
    const bytes = shape.children ? nextBuffer(0) : nextBuffer();
    const children = (shape.children ?? []).map(({ type }) => next(type));
    return { shape, length, validity: nulls > 0 ? validity : undefined, offsets, bytes, children };
  }
  return next(outer);
}

/** Months, days and nanoseconds as months, days and milliseconds. */
function parquetIntervals({ bytes, length, validity }: PlainArray): JobArray {
  const [words, longs] = [viewAs(Uint32Array, bytes), viewAs(BigInt64Array, bytes)];
  const values = new Uint32Array(3 * length);
  for (let row = 0; row < length; row++) {
    values.set([words[4 * row], words[4 * row + 1], Number(longs[2 * row + 1] / 1_000_000n)], 3 * row);
  }
  return { layout: 'fixed', width: 12, values, validity };
}

export const task: Task<undefined, RecastPart, JobArray> = {
  name: 'recast',
  async open() {
    const [{ toData }, { wktColumn }] = await Promise.all([
      import('../../table/open/data.js'),
      import('../../table/wkb.js'),
    ]);
    return {
      run(part) {
        const array = plainArray(part);
        if (part.to === 'parquet-interval') return parquetIntervals(array);
        const column: ArrowColumn = { type: 'arrow', data: toData(array) };
        if (part.to === 'numbers') return arrayOf(arrowNumbers(column.data) as Column);
        return arrayOf(part.to === 'wkt' ? wktColumn(column) : readAs(column, 'text'));
      },
    };
  },
};

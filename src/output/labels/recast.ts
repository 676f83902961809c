// The columns of the rarer types go through TypeScript, on the pool's workers: lists as JSON, geometries as WKT.
import type { RunContext } from '../../context.js';
import { Job } from '../../parts/job.js';
import type { Shape } from '../../table/open/shape.js';
import type { BodyFacts } from '../../write/arrow-file.js';
import { allDone } from '../../write/in-order.js';
import type { CellSource, JobSlice } from '../../write/job.js';
import type { Writer } from '../../write/writer.js';
import type { LabelFormatter } from './format.js';
import { task } from './recast.task.js';
import type { LabelledRows } from './rows.js';

/** These only decide how many workers start. */
const SECONDS_PER_CELL = 1e-6;
const PART_BYTES = 16 << 20;

/** The library's types are objects of its classes, which do not travel to a worker. */
function asData(type: Shape): Shape {
  const { typeId, bitWidth, isSigned, precision, scale, unit, timezone, byteWidth, listSize } = type;
  const children = type.children?.map(({ name, type: child }) => ({ name, type: asData(child) }));
  return { typeId, bitWidth, isSigned, precision, scale, unit, timezone, byteWidth, listSize, children };
}

export interface Recaster {
  /** Where each column of the file comes from, for the part of these slices. */
  sources(slices: JobSlice[], writer: Writer): Promise<CellSource[]>;
  close(): Promise<void>;
}

export function openRecaster(
  { fields, count, kernel }: LabelledRows,
  { columns }: LabelFormatter,
  context: RunContext,
): Recaster {
  const seconds = SECONDS_PER_CELL * count * columns.filter(({ recast }) => recast).length;
  const job = new Job(task, undefined, { kernel, context, seconds, partBytes: PART_BYTES });
  return {
    sources: (slices, writer) =>
      allDone(
        columns.map(async ({ source, recast: to }) => {
          if (!to) return source;
          const { input } = source as { input: number };
          const own = slices.map(({ skip, count, used, order, columns: all = [] }) => {
            return { skip, count, used, order, columns: [all[input]] };
          });
          const [chunk] = await writer.run<BodyFacts>({ take: { slices: own } });
          const shape = asData(fields[input].arrowType as Shape);
          return { made: await job.run({ ...chunk.facts, to, shape, buffers: chunk.take() }) };
        }),
      ),
    close: () => job.close(),
  };
}

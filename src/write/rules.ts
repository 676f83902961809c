// How rows get their labels, as data that any thread can follow.
import type { SourceRows } from '../table/column.js';
import { sourceRowArray } from './arrays.js';
import { eachInOrder } from './in-order.js';
import type { JobSlice } from './job.js';
import type { Writer } from './writer.js';

/** Rows that do not go where the request would put them. */
export interface Exceptions {
  /** Rising. */
  sourceRows: Float64Array;
  clusters: Int32Array;
  /** To each row's own centre. */
  distances: Float64Array;
}

export interface LabelRule {
  /** The kernel's `assign` request, without columns. */
  request: Float64Array;
  exceptions?: Exceptions;
  /** For each cluster, the rule of its subclusters. */
  inner?: (LabelRule | undefined)[];
}

/** -1 and NaN where a row has no cluster. */
export interface Labels {
  clusters: Int32Array;
  distances: Float64Array;
  subclusters?: Int32Array;
}

export interface RowsToLabel {
  /** One array per column. */
  points: readonly Float64Array[];
  /** Each row's index among the rules. Without it, all rows follow the first. */
  groups?: Uint32Array;
  used?: Uint8Array;
  /** Needed when a rule has exceptions. */
  sourceRows?: SourceRows;
}

/** Each job labels about this many values. */
const PART_VALUES = 1 << 17;

/** One rule, or in a series one for each group. Rows with no rule get no cluster. */
export class LabelRules {
  /** As assign.rs reads them: a count of rules, and for each its four lists and its inner rules. */
  readonly packed: Float64Array;
  readonly #nested: boolean;
  readonly #hasExceptions: boolean;

  constructor(rules: readonly (LabelRule | undefined)[]) {
    const pieces: ArrayLike<number>[] = [];
    const add = (some: typeof rules): void => {
      pieces.push([some.length]);
      for (const rule of some) {
        const { sourceRows, clusters, distances } = rule?.exceptions ?? {};
        for (const list of [rule?.request, sourceRows, clusters, distances])
          pieces.push([list?.length ?? 0], list ?? []);
        add(rule?.inner ?? []);
      }
    };
    add(rules);
    this.packed = new Float64Array(pieces.reduce((sum, { length }) => sum + length, 0));
    let at = 0;
    for (const piece of pieces) {
      this.packed.set(piece, at);
      at += piece.length;
    }
    this.#nested = rules.some((rule) => rule?.inner);
    this.#hasExceptions = rules.some((rule) => rule?.exceptions?.sourceRows.length);
  }

  /** A range of the rows, as a job takes it. */
  sliceOf({ points, groups, used, sourceRows }: RowsToLabel, start: number, end: number): JobSlice {
    if (this.#hasExceptions && sourceRows === undefined) throw new TypeError('These labels need the source rows.');
    const places = typeof sourceRows === 'number' ? sourceRows + start : sourceRows?.subarray(start, end);
    return {
      skip: 0,
      count: end - start,
      points: points.map((column) => column.subarray(start, end)),
      groups: groups?.subarray(start, end),
      used: used?.subarray(start, end),
      sourceRows: places !== undefined && this.#hasExceptions ? sourceRowArray(places) : undefined,
    };
  }

  async label(rows: RowsToLabel, writer: Writer): Promise<Labels> {
    const { points } = rows;
    const { length } = points[0];
    const labels = {
      clusters: new Int32Array(length),
      distances: new Float64Array(length),
      subclusters: this.#nested ? new Int32Array(length) : undefined,
    };
    const step = Math.max(1024, Math.ceil(PART_VALUES / points.length));
    const starts = Array.from({ length: Math.ceil(length / step) }, (_, part) => part * step);
    const labelPart = async (start: number): Promise<void> => {
      const slice = this.sliceOf(rows, start, Math.min(length, start + step));
      const chunks = await writer.run({ assign: { slice, rules: this.packed } });
      for (const [at, target] of [labels.clusters, labels.distances, labels.subclusters].entries()) {
        if (target) new Uint8Array(target.buffer, start * target.BYTES_PER_ELEMENT).set(chunks[at].take()[0]);
      }
    };
    await eachInOrder(
      starts,
      () => 2 * writer.threads,
      labelPart,
      () => undefined,
    );
    return labels;
  }
}

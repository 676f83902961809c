// Splits the rows into parts (groups, or clusters), each of which becomes a space of its own.

import { setMaxListeners } from 'node:events';
import type { RunContext } from '../context.js';
import type { Kernel, PartOfRow, Split } from '../engine/kernel.js';
import { widthOf } from '../result.js';
import { survey } from '../space/passes.js';
import { openSpace, type Space, type SpaceOptions } from '../space/space.js';
import type { PointBatch } from '../table/points.js';
import { runSideBySide, shareThreads, type Turn } from './side-by-side.js';
import { splitOnThisThread } from './split.js';

/** Small parts are copied out together, up to this many numbers and some more for each thread. */
const GATHERED_NUMBERS = 2 ** 24;
const GATHERED_PER_THREAD = 2 ** 22;
const NAMED_PARTS = 5;

/** Rows that can be split, and how to measure them. */
export interface Splittable {
  kernel: Kernel;
  batches: readonly PointBatch[];
  options: SpaceOptions;
}

/** One part. It has no space if none of its rows has weight. */
export interface Part {
  id: number;
  space?: Space;
  rows: Splittable;
}

export class Parts {
  readonly #warned = new Map<string, number[]>();
  #gathered = { first: 0, batches: [] as PointBatch[][] };

  private constructor(
    private readonly whole: Splittable,
    private readonly split: Split,
    private readonly context: RunContext,
  ) {}

  static async open(whole: Splittable, partOfRow: PartOfRow, context: RunContext): Promise<Parts> {
    // The kernel's own split knows nothing of loads.
    const inKernel = whole.batches[0]?.load().loads ? undefined : whole.kernel.split;
    const split = await (inKernel ?? splitOnThisThread)(whole.batches, partOfRow, context);
    // Every engine at work listens for an interruption, and Node warns of more than ten listeners.
    const signal = context.signal && AbortSignal.any([context.signal]);
    if (signal) setMaxListeners(0, signal);
    return new Parts(whole, split, { ...context, signal });
  }

  /** Copies out as many parts from `first` on as fit, and returns where they end. */
  async #gatherFrom(first: number): Promise<number> {
    const { sizes } = this.split;
    // Each copy looks through all rows, so a very large input is taken in a few large steps.
    const numbers = Math.max(
      GATHERED_NUMBERS + this.context.threads * GATHERED_PER_THREAD,
      sizes.reduce((sum, size) => sum + size, 0) / 2,
    );
    let capacity = numbers / (widthOf(this.whole.options) + 2) - sizes[first];
    let end = first + 1;
    while (end < sizes.length && sizes[end] <= capacity) capacity -= sizes[end++];
    this.#gathered = { first, batches: [] };
    this.#gathered = { first, batches: await this.split.take(first, end) };
    return end;
  }

  async #use<T>(id: number, threads: number, use: (part: Part) => Promise<T>): Promise<T> {
    const { kernel, options } = this.whole;
    const rows = { kernel, options, batches: this.#gathered.batches[id - this.#gathered.first] };
    if (this.split.sizes[id] === 0) return use({ id, rows });
    const context: RunContext = {
      ...this.context,
      threads,
      progress() {},
      warn: (text) => void (this.#warned.get(text)?.push(id) ?? this.#warned.set(text, [id])),
    };
    const engine = await kernel.openEngine(rows.batches, widthOf(options), context);
    try {
      const weightless = rows.batches.some((batch) => batch.load().weights) && !(await survey(engine, false)).heaviest;
      return await use({ id, rows, space: weightless ? undefined : await openSpace(engine, kernel, options, context) });
    } finally {
      await engine.close();
    }
  }

  /** Calls `use` with one part, on all the threads. Parts are cheapest taken in rising order. */
  async with<T>(id: number, use: (part: Part) => Promise<T>): Promise<T> {
    if (!this.#gathered.batches[id - this.#gathered.first]) await this.#gatherFrom(id);
    return this.#use(id, this.context.threads, use);
  }

  /** Calls `use` with every part, several at once, and reports progress as `phase`. */
  async each(phase: string, use: (part: Part, turn: Turn) => Promise<void>): Promise<void> {
    const [{ sizes }, { threads, progress }] = [this.split, this.context];
    let done = 0;
    while (done < sizes.length) {
      const first = done;
      const gathered = Array.from(sizes.subarray(first, await this.#gatherFrom(first)));
      await runSideBySide(shareThreads(gathered, threads, this.whole.kernel.mostEngines), threads, async (at, turn) => {
        await this.#use(first + at, turn.threads, (part) => use(part, turn));
        progress({ phase, done: ++done, total: sizes.length, unit: 'fits' });
      });
    }
  }

  /** Passes on what the parts warned of, once for each warning however many parts gave it. */
  passOnWarnings(noun: string, nameOf: (part: number) => string): void {
    // Parts end in any order.
    const warned = Array.from(this.#warned, ([text, ids]) => ({ text, ids: ids.sort((a, b) => a - b) }));
    for (const { text, ids } of warned.sort((a, b) => a.ids[0] - b.ids[0] || (a.text < b.text ? -1 : 1))) {
      this.context.warn(`In ${namedParts(noun, ids.map(nameOf))}: ${text}`);
    }
    this.#warned.clear();
  }
}

/** As in "groups 2016-01, 2016-02 and 40 more". */
export function namedParts(noun: string, names: readonly string[]): string {
  const more = names.length > NAMED_PARTS ? ` and ${names.length - NAMED_PARTS} more` : '';
  return `${noun}${names.length === 1 ? '' : 's'} ${names.slice(0, NAMED_PARTS).join(', ')}${more}`;
}

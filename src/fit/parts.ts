// Splits the rows into parts (groups, or clusters), each of which becomes a space of its own.

import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { throwIfInterrupted } from '../errors.js';
import { takePoints } from '../input/rows/held.js';
import { widthOf } from '../result.js';
import { survey } from '../space/passes.js';
import { openSpace, type Space, type SpaceOptions } from '../space/space.js';
import type { PointBatch } from '../table/points.js';
import { type Members, membersByPart } from './gather.js';

/** Small parts are copied out together, up to this many numbers, so that each batch is loaded only a few times. */
const GATHERED_NUMBERS = 2 ** 24;
const NAMED_PARTS = 5;

/** Rows that can be split, and how to measure them. */
export interface Splittable {
  kernel: Kernel;
  batches: readonly PointBatch[];
  options: SpaceOptions;
}

export class Parts {
  readonly #members: Members[] = [];
  readonly #sizes: Float64Array;
  readonly #warned = new Map<string, number[]>();
  #gathered = new Map<number, PointBatch[]>();

  constructor(
    private readonly whole: Splittable,
    readonly count: number,
    private readonly context: RunContext,
  ) {
    this.#sizes = new Float64Array(count);
  }

  /** Takes each row's part, for the batches in turn. */
  async add(partOfRow: ArrayLike<number>, used: Uint8Array | undefined): Promise<void> {
    const members = membersByPart(partOfRow, this.count, used);
    for (const [part, rows] of members) this.#sizes[part] += rows.length;
    this.#members.push(members);
    await this.#yield();
  }

  async #yield(): Promise<void> {
    await setImmediate();
    throwIfInterrupted(this.context.signal);
  }

  async #gatherFrom(first: number): Promise<void> {
    const { batches, options } = this.whole;
    this.#gathered = new Map();
    let capacity = GATHERED_NUMBERS / (widthOf(options) + 2);
    for (let part = first; part < this.count && (part === first || this.#sizes[part] <= capacity); part++) {
      this.#gathered.set(part, []);
      capacity -= this.#sizes[part];
    }
    for (const [at, batch] of batches.entries()) {
      const wanted = [...this.#members[at]].filter(([part]) => this.#gathered.has(part));
      if (wanted.length === 0) continue;
      const columns = batch.load();
      for (const [part, rows] of wanted) this.#gathered.get(part)?.push(takePoints(columns, rows));
      await this.#yield();
    }
  }

  /** Calls `use` with one part, or with nothing if none of its rows has weight. Parts are cheapest taken in rising order. */
  async with<T>(part: number, use: (space: Space | undefined, rows: Splittable) => Promise<T>): Promise<T> {
    if (!this.#gathered.has(part)) await this.#gatherFrom(part);
    const { kernel, options } = this.whole;
    const rows = { kernel, options, batches: this.#gathered.get(part) ?? [] };
    if (this.#sizes[part] === 0) return use(undefined, rows);
    const context: RunContext = {
      ...this.context,
      progress() {},
      warn: (text) => void (this.#warned.get(text)?.push(part) ?? this.#warned.set(text, [part])),
    };
    const engine = await kernel.openEngine(rows.batches, widthOf(options), context);
    try {
      const weightless = (await survey(engine, false)).heaviest === 0;
      return await use(weightless ? undefined : await openSpace(engine, kernel, options, context), rows);
    } finally {
      await engine.close();
    }
  }

  /** Passes on what the parts warned of, once for each warning however many parts gave it. */
  passOnWarnings(noun: string, nameOf: (part: number) => string): void {
    for (const [text, parts] of this.#warned) this.context.warn(`In ${namedParts(noun, parts.map(nameOf))}: ${text}`);
    this.#warned.clear();
  }
}

/** As in "groups 2016-01, 2016-02 and 40 more". */
export function namedParts(noun: string, names: readonly string[]): string {
  const more = names.length > NAMED_PARTS ? ` and ${names.length - NAMED_PARTS} more` : '';
  return `${noun}${names.length === 1 ? '' : 's'} ${names.slice(0, NAMED_PARTS).join(', ')}${more}`;
}

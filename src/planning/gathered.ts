// A space's rows in one shard, with their loads, as the kernel's planning requests need them.
import type { Engine } from '../engine/kernel.js';
import type { Request } from '../engine/protocol.js';
import { DataError } from '../errors.js';
import { widthOf } from '../result.js';
import type { Space } from '../space/space.js';
import { loadsAsColumn, type PointBatch } from '../table/points.js';
import { grouped } from '../text/format.js';

const MOST_ROWS = 2 ** 32 - 2;
/** Half of a WASM instance's memory. The rest is for the search. */
const WASM_BYTES = 2 ** 31;

export class GatheredRows {
  readonly load: 'weight' | 'count' | 'column';
  #own?: Promise<Engine>;
  /** Whether the kernel has made its copy of the rows yet. */
  isGathered = false;

  constructor(
    readonly space: Space,
    private readonly batches: readonly PointBatch[],
    load: string | undefined,
  ) {
    this.load = load === undefined ? 'weight' : load === 'count' ? 'count' : 'column';
  }

  #checkSize(): void {
    const { kernel, rows, geometry } = this.space;
    const isWasm = kernel.backend === 'wasm';
    const most = isWasm ? Math.floor(WASM_BYTES / (8 * (widthOf(this.space) + geometry.dims + 8))) : MOST_ROWS;
    if (rows <= most) return;
    throw new DataError(
      `Sites and limits take at most ${grouped(most)} such rows${isWasm ? ' on WASM' : ''}, and there are ${grouped(rows)}. ` +
        `Use ${isWasm ? 'the native backend, or ' : ''}--sample.`,
    );
  }

  /** The space's own engine serves unless it lacks the loads, or has dealt the rows out to WASM workers. */
  #engine(): Engine | Promise<Engine> {
    const { kernel, engine, context } = this.space;
    const [isWasm, hasColumn] = [kernel.backend === 'wasm', this.load === 'column'];
    if (!isWasm && !hasColumn) return engine;
    this.#own ??= kernel.openEngine(
      hasColumn ? this.batches.map(loadsAsColumn) : [...this.batches],
      widthOf(this.space) + Number(hasColumn),
      isWasm ? { ...context, threads: 1 } : context,
    );
    return this.#own;
  }

  async run<Given extends { rows: unknown }, Reply>(
    request: Request<Given, Reply>,
    values: Omit<Given, 'rows'>,
  ): Promise<Reply> {
    this.#checkSize();
    const rows = { frame: this.space.passes.frame, load: this.load, count: this.space.rows };
    this.isGathered = true;
    return request.run(await this.#engine(), { ...values, rows } as Given);
  }

  async close(): Promise<void> {
    await this.#own?.then(
      (engine) => engine.close(),
      () => {},
    );
  }
}

export async function withGatheredRows<Result>(
  space: Space,
  batches: readonly PointBatch[],
  load: string | undefined,
  use: (rows: GatheredRows) => Promise<Result>,
): Promise<Result> {
  const rows = new GatheredRows(space, batches, load);
  try {
    return await use(rows);
  } finally {
    await rows.close();
  }
}

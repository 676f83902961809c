// Gathers the points of a pass: in memory while they fit, then on disk.
import { tmpdir } from 'node:os';
import { usedRows } from '../../table/cells.js';
import type { Passes } from '../passes.js';
import { type HeldBatch, heldBytes, hold, takeHeld } from './held.js';
import type { Sample } from './sample.js';
import type { CheckedBatch } from './scan.js';

/** A parsed batch with a smaller share of used rows than this is worth copying. */
const SPARSE = 1 / 2;

export class PointStore {
  private readonly mapped: HeldBatch[] = [];
  private readonly parsed: HeldBatch[] = [];
  private spills = 0;
  /** Held in memory. */
  bytes = 0;

  constructor(
    private readonly passes: Passes,
    private readonly allowance: number,
    private readonly sample?: Sample,
  ) {}

  async add(checked: CheckedBatch): Promise<void> {
    const { used, usedCount } = checked;
    if (usedCount === 0) return;
    let batch = hold(checked, this.passes.kernel);
    if (this.sample) batch = takeHeld(batch, usedRows(this.sample.offer(checked.sourceRows(), batch.length, used)));
    else if (used && !batch.mapped && usedCount < batch.length * SPARSE) batch = takeHeld(batch, usedRows(used));
    if (batch.length === 0) return;
    (batch.mapped ? this.mapped : this.parsed).push(batch);
    this.bytes += heldBytes(batch);
    if (this.bytes > this.allowance) await this.spill();
  }

  private async spill(): Promise<void> {
    const { input, kernel, context } = this.passes;
    if (this.spills++ === 0) {
      context.notice(
        `The rows outgrow memory, so they go to temporary files in ${tmpdir()}. To parse them only once, run geocluster convert.`,
      );
    }
    const { spill } = await import('./spill.js');
    this.mapped.push(...(await spill(this.parsed, input, kernel, context)));
    this.bytes = 0;
  }

  async finish(): Promise<HeldBatch[]> {
    if (this.spills > 0 && this.parsed.length > 0) await this.spill();
    const { sample } = this;
    const batches = [...this.mapped, ...this.parsed];
    if (!sample) return batches;
    const winners = (batch: HeldBatch): Uint8Array => sample.winners(batch.load().sourceRows, batch.length, undefined);
    return batches.map((batch) => takeHeld(batch, usedRows(winners(batch)))).filter(({ length }) => length > 0);
  }
}

// What the reader has picked. Every part of the page draws itself from this.
import type { Report, View } from '../report.js';

export class Choice {
  /** An index into the report's views. */
  index: number;
  /** The isolated cluster or, in a comparison, the pair. */
  chosen: number | undefined;
  readonly #listeners: (() => void)[] = [];

  constructor(private readonly report: Report) {
    this.index = Math.max(
      0,
      report.views.findIndex(({ clusters }) => clusters.length === report.sweep?.suggested),
    );
  }

  get view(): View {
    return this.report.views[this.index];
  }

  /** Calls `listener` now and after every change. */
  watch(listener: () => void): void {
    this.#listeners.push(listener);
    listener();
  }

  show(index: number): void {
    if (index === this.index) return;
    this.index = index;
    // Ids carry over from group to group, but not from one k to another.
    const carries = this.report.series && this.view.clusters[this.chosen ?? -1];
    this.#change(carries ? this.chosen : undefined);
  }

  /** Choosing what is already chosen lets it go. */
  toggle(chosen: number | undefined): void {
    this.#change(chosen === this.chosen ? undefined : chosen);
  }

  #change(chosen: number | undefined): void {
    this.chosen = chosen;
    for (const listener of this.#listeners) listener();
  }
}

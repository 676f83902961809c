// What the limits allow before any search, and whether a plan meets them.
import { DataError } from '../errors.js';
import { MAX_K } from '../options/fit.js';
import type { Unit } from '../result.js';
import { counted, figure, grouped } from '../text/format.js';
import { capacityOf, capsNewCenters, type Goal, listedSites } from './goal.js';
import { type Measured, ROUNDING, sum } from './measure.js';

/** A limit that cannot be met, or for which no solution was found. */
export class LimitError extends DataError {}

/** A limit that a plan breaks, and how. */
export type Fault = [limit: string, how: string];

export interface LoadRange {
  total: number;
  least: number;
  largest: number;
  /** A row with the largest. */
  row: number;
}

const amount = (value: number): string => figure(value, 9);
const lengthIn = (value: number, unit: Unit, digits = 6): string =>
  `${figure(value, digits)}${unit === 'none' ? '' : ` ${unit}`}`;
const percentage = (share: number): string => `${figure(100 * share, 6)}%`;

const capacityFlag = (goal: Goal): string =>
  [...goal.fixed, ...listedSites(goal)].some(({ capacity }) => capacity !== undefined)
    ? 'the capacities'
    : `--capacity ${goal.limits.capacity}`;

export function radiusFlag({ limits: { maxRadius = 0, cover = 1 } }: Goal, unit: Unit): string {
  return `--max-radius ${lengthIn(maxRadius, unit, 12)}${cover < 1 ? ` with --cover ${percentage(cover)}` : ''}`;
}

const cannotBeMet = (limit: string, why: string): LimitError =>
  new LimitError(`${limit[0].toUpperCase()}${limit.slice(1)} cannot be met: ${why}`);

/** The loads of some rows, and the limits on them in the kernel's terms: where every row has one load, in rows. */
export class Loads {
  readonly equal: boolean;
  readonly total: number;

  constructor(
    private readonly goal: Goal,
    readonly range: LoadRange,
    private readonly rows: number,
  ) {
    if (!(range.total <= 1e300))
      throw new DataError('The loads add up to more than a number holds. Divide them in --load.');
    this.equal = range.least === range.largest;
    this.total = this.equal ? rows : range.total;
  }

  /** What a capacity holds. */
  most(capacity: number): number {
    if (!this.equal) return capacity;
    return this.range.largest === 0
      ? Number.POSITIVE_INFINITY
      : Math.floor((capacity / this.range.largest) * (1 + ROUNDING / 10));
  }

  get least(): number {
    const { minLoad } = this.goal.limits;
    return minLoad && this.equal ? Math.ceil((minLoad / this.range.largest) * (1 - ROUNDING / 10)) : (minLoad ?? 0);
  }

  #described(held: number): string {
    const { largest } = this.range;
    return this.equal && largest !== 1 ? `${counted(held, 'row')} of load ${amount(largest)}` : amount(held);
  }

  /** The capacities of up to `count` centres: the fixed ones, and then the largest that may be added. */
  #capacities(count: number): number[] {
    const { goal } = this;
    const added = count - goal.fixed.length;
    const listed = listedSites(goal).map((site) => capacityOf(goal, site));
    const others =
      listed.length > 0
        ? listed.sort((a, b) => (a < b ? 1 : a > b ? -1 : 0)).slice(0, added)
        : new Array(added).fill(capacityOf(goal));
    return [...goal.fixed.map((site) => capacityOf(goal, site)), ...others];
  }

  /** The fewest centres, up to `most`, that could hold the load. Throws if those cannot. */
  needed(most: number, isGiven: boolean): number {
    const { goal, range } = this;
    const capacities = this.#capacities(most);
    const largest = capacities.reduce((a, b) => Math.max(a, b));
    if (range.largest > largest * (1 + ROUNDING / 10)) {
      throw cannotBeMet(
        capacityFlag(goal),
        `row ${range.row} alone has a load of ${amount(range.largest)}, and a row is never divided. Raise the capacity to at least that.`,
      );
    }
    let held = 0;
    for (const [at, capacity] of capacities.entries()) {
      held += this.most(capacity);
      if (held * (1 + ROUNDING / 10) >= this.total) return at + 1;
    }
    const canAdd = isGiven && capsNewCenters(goal) ? ', or leave out -k to find the fewest clusters that do' : '';
    throw cannotBeMet(
      capacityFlag(goal),
      `${counted(capacities.length, 'cluster')} can hold ${this.#described(held)}, and the load is ${this.#described(this.total)}. ` +
        `Raise the capacity${canAdd || (most < MAX_K ? ', or allow more centres' : '')}.`,
    );
  }

  /** The most centres that can each get the least load. Throws if that is fewer than `least`, or a fixed one cannot. */
  allowed(least: number): number {
    const { minLoad, balance } = this.goal.limits;
    const allowed =
      this.least > 0 ? Math.floor((this.total / this.least) * (1 + ROUNDING / 10)) : Number.POSITIVE_INFINITY;
    if (allowed < least) {
      throw cannotBeMet(
        `--min-load ${minLoad}`,
        `${counted(least, 'cluster')} would need ${amount(least * (minLoad ?? 0))}${this.equal ? ' in whole rows' : ''}, and the load is ` +
          `${amount(this.range.total)}. Lower it${allowed > 0 ? `, or ask for at most ${counted(allowed, 'cluster')}` : ''}.`,
      );
    }
    const small = this.goal.fixed.find((site) => this.most(capacityOf(this.goal, site)) < this.least);
    if (small && minLoad) {
      throw cannotBeMet(
        `--min-load ${minLoad}`,
        `the fixed centre of row ${small.row} has a capacity of ${amount(capacityOf(this.goal, small))}. Lower the one or raise the other.`,
      );
    }
    return balance ? Math.min(allowed, Math.max(least, this.rows)) : allowed;
  }

  /** The limit on loads that a plan breaks, and how. */
  fault({ clusters }: Measured): Fault | undefined {
    const { minLoad = 0, balance } = this.goal.limits;
    const loadOf = ({ load = 0 }: (typeof clusters)[number]): number => load;
    const over = clusters.filter((cluster) => loadOf(cluster) > capacityOf(this.goal, cluster));
    if (over.length > 0) {
      const worst = over.reduce((a, b) =>
        loadOf(b) - capacityOf(this.goal, b) > loadOf(a) - capacityOf(this.goal, a) ? b : a,
      );
      return [
        capacityFlag(this.goal),
        `a cluster has a load of ${amount(loadOf(worst))} where ${amount(capacityOf(this.goal, worst))} fits`,
      ];
    }
    const byLoad = clusters.map(loadOf).sort((a, b) => a - b);
    const [lightest, heaviest, mean] = [byLoad[0], byLoad[byLoad.length - 1], sum(byLoad) / byLoad.length];
    if (lightest < minLoad) return [`--min-load ${minLoad}`, `a cluster has a load of only ${amount(lightest)}`];
    const isEven = this.equal
      ? clusters.every(({ size }) => Math.abs(size - this.rows / clusters.length) < 1)
      : Math.max(heaviest - mean, mean - lightest) <= this.range.largest * (1 + 1e-9);
    return balance && !isEven
      ? ['--balance', `loads range from ${amount(lightest)} to ${amount(heaviest)}`]
      : undefined;
  }
}

/** How a plan breaks the radius, if it does. */
export function radiusFault(goal: Goal, { plan, farthest }: Measured, unit: Unit): Fault | undefined {
  const { maxRadius, cover = 1 } = goal.limits;
  if (maxRadius === undefined || !farthest) return undefined;
  // A row that is light enough is lost in the share.
  if ((plan.covered ?? 1) >= cover && (cover < 1 || farthest.distance <= maxRadius * (1 + 1e-6))) return undefined;
  const share = `${percentage(Math.floor((plan.covered ?? 1) * 1e6) / 1e6)} of the weight lies within it`;
  return [
    radiusFlag(goal, unit),
    `${share}, and row ${farthest.row} lies ${lengthIn(farthest.distance, unit)} from its centre`,
  ];
}

/** For a radius that all the centres there may be do not meet. */
export function outOfReach(goal: Goal, [limit, how]: Fault): LimitError {
  const [centers, more] =
    listedSites(goal).length > 0 ? ['every site', 'add sites'] : ['the fixed centres', 'allow more centres'];
  return cannotBeMet(limit, `with ${centers}, ${how}. Raise the radius, ask for less with --cover, or ${more}.`);
}

export function tooMany(goal: Goal, unit: Unit): LimitError {
  return new LimitError(
    `No solution was found for ${radiusFlag(goal, unit)} with at most ${grouped(MAX_K)} clusters, the most there may be. Raise it.`,
  );
}

/** `fewest` is a number of clusters that is known to be enough. */
export function notFound(faults: readonly Fault[], k: number, isGiven: boolean, fewest?: number): LimitError {
  const [limit, how] = [0, 1].map((part) => faults.map((fault) => fault[part]).join(part ? '; ' : ' and '));
  const remedy =
    fewest !== undefined && fewest !== k
      ? `${counted(fewest, 'cluster')} would do: give -k ${fewest}, or loosen the limit.`
      : `Loosen the limits${isGiven ? ', or try another -k' : ''}.`;
  return new LimitError(
    `No solution was found for ${limit} with ${isGiven ? '' : 'up to '}${counted(k, 'cluster')}. In the best that was found, ${how}. ${remedy}`,
  );
}

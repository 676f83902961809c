// One column's totals over some rows. The sum is a whole number of the smallest double, so parts add exactly.

const LEAST_EXPONENT = -1074;
const MANTISSA_BITS = 53;

const bitLength = (value: bigint): number => value.toString(2).length;

/** The double nearest to `units / divisor` smallest doubles; of two as near, the even one. */
function nearestDouble(units: bigint, divisor: bigint): number {
  if (units < 0n) return -nearestDouble(-units, divisor);
  const dropped = Math.max(0, bitLength(units / divisor) - MANTISSA_BITS);
  const step = divisor << BigInt(dropped);
  const [whole, twiceRest] = [units / step, 2n * (units % step)];
  const up = twiceRest > step || (twiceRest === step && whole % 2n === 1n);
  return Number(up ? whole + 1n : whole) * 2 ** (dropped + LEAST_EXPONENT);
}

export class Totals {
  count = 0;
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;
  #units = 0n;

  /** Adds the totals at `at`, as crates/writer/src/summary.rs lays them out. Returns where they end. */
  add(numbers: Float64Array, at: number): number {
    this.count += numbers[at];
    // Adding 0 turns -0 into 0. Which of the two a part finds depends on the order of its rows.
    this.min = Math.min(this.min, numbers[at + 1] + 0);
    this.max = Math.max(this.max, numbers[at + 2] + 0);
    const end = at + 4 + 2 * numbers[at + 3];
    for (let term = at + 4; term < end; term += 2) {
      this.#units += BigInt(numbers[term]) << BigInt(numbers[term + 1] - LEAST_EXPONENT);
    }
    return end;
  }

  get sum(): number {
    return nearestDouble(this.#units, 1n);
  }

  /** NaN where there are no values. */
  get mean(): number {
    return this.count > 0 ? nearestDouble(this.#units, BigInt(this.count)) : Number.NaN;
  }
}

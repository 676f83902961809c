// Many rows at one position far from all the others: a placeholder for "unknown", as 0,0 often is.
import { arcKm } from '../../places/sphere.js';
import { columnInExpression, shellWord } from '../../text/remedy.js';
import { countOf } from '../../text/wording.js';
import type { Plan } from '../plan/plan.js';

/** Parsed rows are at hand, while each row taken from a mapped file may cost a page fault. */
const SAMPLE_SIZE = { parsed: 16_384, mapped: 2048 };
const ROWS_FOR_MIDDLE = 200;
const MOST_HEAPS = 3;
const LEAST_GAP_KM = 200;
/** A heap at an ordinary position must lie this many times further out than most of the other positions. */
const OUTLYING = 10;
const LEAST_ORDINARY_HEAP = 5;

interface Spot {
  at: [lat: number, lon: number];
  count: number;
}

const isRound = (lat: number, lon: number): boolean =>
  (Number.isInteger(lat) && Number.isInteger(lon)) || lat === lon || lat === 0 || lon === 0 || Math.abs(lat) === 90;

const quantile = (values: number[], share: number): number =>
  Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];

/** Used positions at even steps through the input. The step doubles whenever the sample is full. */
export class PositionSample {
  private lats = new Float64Array(0);
  private lons = new Float64Array(0);
  private length = 0;
  private step = 1;
  /** The row of the next batch to take first. */
  private next = 0;

  offer([lats, lons]: readonly Float64Array[], used: Uint8Array | undefined, mapped: boolean): void {
    if (this.lats.length === 0) {
      const size = mapped ? SAMPLE_SIZE.mapped : SAMPLE_SIZE.parsed;
      [this.lats, this.lons] = [new Float64Array(size), new Float64Array(size)];
    }
    while (this.length + (lats.length - this.next) / this.step > this.lats.length) this.thin();
    const { step, lats: keptLats, lons: keptLons } = this;
    let { next: row, length } = this;
    for (; row < lats.length; row += step) {
      if ((used && !used[row]) || (lats[row] === 0 && lons[row] === 0)) continue;
      keptLats[length] = lats[row];
      keptLons[length++] = lons[row];
    }
    this.length = length;
    this.next = row - lats.length;
  }

  private thin(): void {
    const { lats, lons } = this;
    this.length >>= 1;
    this.step *= 2;
    for (let at = 0; at < this.length; at++) {
      lats[at] = lats[2 * at];
      lons[at] = lons[2 * at];
    }
  }

  private spots(wanted: (lat: number, lon: number) => boolean, step = 1): Spot[] {
    const found = new Map<number, Spot>();
    for (let at = 0; at < this.length; at += step) {
      const lat = this.lats[at];
      const lon = this.lons[at];
      if (!wanted(lat, lon)) continue;
      // Two positions could share this key only by agreeing to some 12 digits.
      const key = lat * 1009 * Math.PI + lon;
      const spot = found.get(key);
      if (spot) spot.count++;
      else found.set(key, { at: [lat, lon], count: 1 });
    }
    return [...found.values()];
  }

  /** The repeated positions that are round or lie far out. Most inputs have none, and cost no more than this. */
  private suspects(): Spot[] {
    const some = this.spots(() => true, Math.ceil(this.length / ROWS_FOR_MIDDLE));
    const [midLat, midLon] = [0, 1].map((axis) =>
      quantile(
        some.map(({ at }) => at[axis]),
        0.5,
      ),
    );
    const offset = (lat: number, lon: number): number => Math.abs(lat - midLat) + Math.abs(lon - midLon);
    const far =
      OUTLYING *
      quantile(
        some.map(({ at }) => offset(...at)),
        0.7,
      );
    const roundIsRare = 2 * some.filter(({ at }) => isRound(...at)).length <= some.length;
    const isPlaceholder = (lat: number, lon: number): boolean => roundIsRare && isRound(lat, lon);
    return this.spots((lat, lon) => offset(lat, lon) > far || isPlaceholder(lat, lon))
      .filter(
        ({ at, count }) => count >= (isPlaceholder(...at) ? 2 : some.length > 3 ? LEAST_ORDINARY_HEAP : Number.NaN),
      )
      .sort((a, b) => b.count - a.count)
      .slice(0, MOST_HEAPS);
  }

  /** `plan` says how to word the remedy. */
  warnings(plan: Plan): string[] {
    const suspects = this.length > 2 && plan.position && 'values' in plan.position ? this.suspects() : [];
    if (suspects.length === 0) return [];
    const others = this.spots((lat, lon) => !suspects.some(({ at }) => at[0] === lat && at[1] === lon));
    const usualCount = quantile(
      others.map(({ count }) => count),
      0.5,
    );
    return suspects.flatMap(({ at, count }) => {
      // Stations repeat their positions, and one of them may well be remote.
      if (!(count >= 2 * usualCount || (at[0] === at[1] && others.length > 1))) return [];
      if (others.some((other) => Math.abs(other.at[0] - at[0]) < 2 && arcKm(other.at, at) < LEAST_GAP_KM)) return [];
      if (Math.abs(at[0]) === 90 && others.some((other) => Math.abs(other.at[0] - at[0]) < 25)) return [];
      const rows =
        this.step === 1 ? countOf(count, 'row') : `About ${countOf(Number((count * this.step).toPrecision(2)), 'row')}`;
      return `${rows} lie at exactly ${at}, far from all the others, which often stands for an unknown position. ${remedyFor(at, others, plan)}`;
    });
  }
}

/** The whole globe on the others' side of a line halfway to the heap. */
function boxWithout(at: Spot['at'], others: Spot[]): number[] | undefined {
  for (const axis of [0, 1]) {
    const values = others.map((other) => other.at[axis]);
    const [least, most] = [quantile(values, 0), quantile(values, 1)];
    const edge = at[axis] < least - 1 ? least : at[axis] > most + 1 ? most : undefined;
    if (edge === undefined || most > 180 || at[axis] > 180) continue;
    return [-180, -90, 180, 90].with(1 - axis + (edge > at[axis] ? 0 : 2), Number(((edge + at[axis]) / 2).toFixed(1)));
  }
  return undefined;
}

function remedyFor(at: Spot['at'], others: Spot[], { position, requests, names, where, bbox }: Plan): string {
  const tests = (position && 'values' in position ? position.values : []).flatMap(({ tree }, axis) =>
    tree.kind === 'column' && !requests[tree.request].as.startsWith('point')
      ? `${columnInExpression(names[tree.request])} = ${at[axis]}`
      : [],
  );
  const condition = `not (${tests.join(' and ')})`;
  if (tests.length === 2 && where) return `To leave such rows out, add to --where: and ${condition}`;
  if (tests.length === 2) return `To leave such rows out, give --where ${shellWord(condition)}.`;
  const box = bbox ? undefined : boxWithout(at, others);
  return box ? `To leave such rows out, give --bbox=${box}.` : 'Leave such rows out with --where or --bbox.';
}

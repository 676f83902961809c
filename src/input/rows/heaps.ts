// Rows far from all the others that look like a fault: a heap at a placeholder, as 0,0 often is, or some rows swapped.
import { arcKm } from '../../places/sphere.js';
import { columnInExpression, shellWord } from '../../text/remedy.js';
import { countOf } from '../../text/wording.js';
import type { Plan } from '../plan/plan.js';
import type { RowStatus } from './status.js';

/** Parsed rows are at hand, while each row taken from a mapped file may cost a page fault. */
const SAMPLE_SIZE = { parsed: 4096, mapped: 2048 };
const ROWS_FOR_MIDDLE = 200;
const MOST_HEAPS = 3;
const LEAST_GAP_KM = 200;
/** A heap at an ordinary position must lie this many times further out than most of the other positions. */
const OUTLYING = 10;
const LEAST_ORDINARY_HEAP = 3;
const MOST_FAR_SPOTS = 4096;
/** Fewer positions than this have no bulk for a single row to be far from. */
const LEAST_BULK = 10;
/** In degrees. Near the equator, the prime meridian or the diagonal, a slip moves a row too little to show. */
const LEAST_SLIP = 5;
const POLAR_CIRCLE = 66.5;

interface Spot {
  at: [lat: number, lon: number];
  count: number;
}

/** Where most of the positions lie. */
interface Bulk {
  /** In degrees, from its middle. */
  offset(lat: number, lon: number): number;
  /** The offset that most positions stay within. */
  usual: number;
  positions: number;
  roundIsRare: boolean;
}

const isRound = (lat: number, lon: number): boolean =>
  (Number.isInteger(lat) && Number.isInteger(lon)) ||
  Math.abs(lat) === Math.abs(lon) ||
  lat === 0 ||
  lon === 0 ||
  Math.abs(lat) === 90;

function addTo(spots: Map<number, Spot>, lat: number, lon: number): void {
  // Two positions could share this key only by agreeing to some 12 digits.
  const key = lat * 1009 * Math.PI + lon;
  const spot = spots.get(key);
  if (spot) spot.count++;
  else spots.set(key, { at: [lat, lon], count: 1 });
}

const isAt = ({ at }: Spot, lat: number, lon: number): boolean => at[0] === lat && at[1] === lon;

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
  /** Counted row by row, since a sample misses a heap of a hundred rows in ten million. */
  private readonly far = new Map<number, Spot>();

  /** Each row that is offered stands for `stride` rows of the input. */
  constructor(private readonly stride = 1) {}

  offer({ points: [lats, lons], used, far }: Pick<RowStatus, 'points' | 'used' | 'far'>, mapped: boolean): void {
    for (const row of far)
      if (used?.[row] !== 0 && this.far.size < MOST_FAR_SPOTS) addTo(this.far, lats[row], lons[row]);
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
      if (wanted(lat, lon)) addTo(found, lat, lon);
    }
    return [...found.values()];
  }

  private bulk(): Bulk {
    const some = this.spots(() => true, Math.ceil(this.length / ROWS_FOR_MIDDLE)).map(({ at }) => at);
    const middleOn = (axis: number): number =>
      quantile(
        some.map((at) => at[axis]),
        0.5,
      );
    const [midLat, midLon] = [middleOn(0), middleOn(1)];
    const offset = (lat: number, lon: number): number => Math.abs(lat - midLat) + Math.abs(lon - midLon);
    const offsets = some.map((at) => offset(...at));
    const roundIsRare = 2 * some.filter((at) => isRound(...at)).length <= some.length;
    return { offset, usual: quantile(offsets, 0.7), positions: some.length, roundIsRare };
  }

  /** `step` is how many rows each counted one stands for. */
  private rowsText(count: number, step = this.step * this.stride): string {
    const rows = countOf(step === 1 ? count : Number((count * step).toPrecision(2)), 'row');
    return `${step === 1 ? '' : 'About '}${rows} ${rows === '1 row' ? 'lies' : 'lie'}`;
  }

  /** `plan` says how to word the remedies. */
  warnings(plan: Plan): string[] {
    if (this.length <= 2 || !plan.position || !('values' in plan.position)) return [];
    const bulk = this.bulk();
    const isFar = (lat: number, lon: number): boolean => bulk.offset(lat, lon) > OUTLYING * bulk.usual;
    // Most inputs have no such positions, and cost no more than this.
    const odd = this.spots((lat, lon) => isFar(lat, lon) || (bulk.roundIsRare && isRound(lat, lon)));
    const isHeap = ({ at, count }: Spot): boolean => {
      if (!bulk.roundIsRare || !isRound(...at))
        return bulk.positions > 3 && count >= LEAST_ORDINARY_HEAP && Math.abs(at[0]) < POLAR_CIRCLE;
      return count > 1 || (at[0] === at[1] && isFar(...at) && bulk.positions >= LEAST_BULK);
    };
    const heaps = odd.filter(isHeap).sort((a, b) => b.count - a.count);
    const strays = odd.filter((spot) => isFar(...spot.at) && !isHeap(spot));
    const sampled = this.heapWarnings(heaps.slice(0, MOST_HEAPS), plan);
    const far = [...this.far.values()].filter(({ at }) => isFar(...at));
    const farRows = far.reduce((sum, { count }) => sum + count, 0);
    const rare = far.filter((spot) => isHeap(spot) && 2 * spot.count > farRows && !this.isCommon(spot));
    const counted = sampled.length === 0 ? this.heapWarnings(rare, plan, far) : [];
    return [...sampled, ...counted, ...this.strayWarnings(strays, bulk, plan)];
  }

  /** Whether the sample holds enough of a spot that was counted row by row. */
  private isCommon({ count }: Spot): boolean {
    return this.step === 1 || count > 3 * LEAST_ORDINARY_HEAP * this.step;
  }

  /** Far rows that would join the others but for one slip. A few among many far rows could be chance. */
  private strayWarnings(strays: Spot[], { offset, usual, positions }: Bulk, plan: Plan): string[] {
    const slips: [string, (at: Spot['at']) => boolean][] = [
      ['would lie among them with latitude and longitude swapped', ([lat, lon]) => offset(lon, lat) <= 2 * usual],
      [
        'would lie among them with the other sign',
        ([lat, lon]) => Math.min(offset(-lat, lon), offset(lat, -lon)) <= 2 * usual,
      ],
      ['at a latitude or longitude of exactly 0, which often stands for an unknown one', (at) => at.includes(0)],
    ];
    return slips.flatMap(([slip, shows]) => {
      const spots = strays.filter(({ at }) => offset(...at) > LEAST_SLIP && shows(at));
      if (positions < LEAST_BULK || spots.length === 0 || 4 * spots.length < strays.length) return [];
      const [{ at }] = spots;
      const rows = this.rowsText(spots.reduce((sum, { count }) => sum + count, 0));
      const others = this.spots((lat, lon) => offset(lat, lon) <= OUTLYING * usual);
      return `${rows} far from the others, and ${slip} (such as ${at}). ${boxRemedy(at, others, plan)}`;
    });
  }

  /** `far` is given when the suspects come from it, and not from the sample. */
  private heapWarnings(suspects: Spot[], plan: Plan, far?: Spot[]): string[] {
    if (suspects.length === 0) return [];
    const others = [...this.spots(() => true), ...(far ?? [])].filter(
      ({ at }) => !suspects.some((spot) => isAt(spot, ...at)),
    );
    const usualCount = quantile(
      others.map(({ count }) => count),
      0.5,
    );
    return suspects.flatMap(({ at, count }) => {
      // Stations repeat their positions, and one of them may well be remote.
      const usual = far && usualCount > 1 ? usualCount * this.step : usualCount;
      if (!(count >= 2 * usual || (at[0] === at[1] && others.length > 1))) return [];
      if (others.some((other) => Math.abs(other.at[0] - at[0]) < 2 && arcKm(other.at, at) < LEAST_GAP_KM)) return [];
      if (Math.abs(at[0]) === 90 && others.some((other) => Math.abs(other.at[0] - at[0]) < 25)) return [];
      return `${this.rowsText(count, far && 1)} at exactly ${at}, far from all the others, which often stands for an unknown position. ${remedyFor(at, others, plan)}`;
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

function boxRemedy(at: Spot['at'], others: Spot[], { bbox }: Plan): string {
  const box = bbox ? undefined : boxWithout(at, others);
  return box ? `To leave such rows out, give --bbox=${box}.` : 'Leave such rows out with --where or --bbox.';
}

function remedyFor(at: Spot['at'], others: Spot[], plan: Plan): string {
  const { position, requests, names, where } = plan;
  const tests = (position && 'values' in position && !position.system ? position.values : []).flatMap(
    ({ tree }, axis) =>
      tree.kind === 'column' && !requests[tree.request].as.startsWith('point')
        ? `${columnInExpression(names[tree.request])} = ${at[axis]}`
        : [],
  );
  const condition = `not (${tests.join(' and ')})`;
  if (tests.length === 2 && where) return `To leave such rows out, add to --where: and ${condition}`;
  return tests.length === 2
    ? `To leave such rows out, give --where ${shellWord(condition)}.`
    : boxRemedy(at, others, plan);
}

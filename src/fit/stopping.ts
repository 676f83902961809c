import { UsageError } from '../errors.js';
import type { FitOptions, StopRule } from '../options.js';
import type { Space } from '../space/space.js';

export interface Stopping {
  stop: StopRule;
  /** In the result's unit, or a share of the cost. */
  tol: number;
  maxIter: number;
}

const DEFAULT_MAX_ITER = 300;
const KM_PER: Record<string, number> = { m: 0.001, km: 1, mi: 1.609344 };
const DEFAULT_COST_FALL = 1e-6;

/** Steps are nearly free in up to 3 dimensions, so the default tolerance is tighter there. */
const shareOfSpread = (dims: number): number => (dims <= 3 ? 1e-4 : 1e-3);

/** A flag's length, in the result's unit. */
export function parseLength(flag: string, length: number | string, { unit }: Pick<Space, 'unit'>): number {
  const [, digits, suffix] = /^(.*?)\s*(m|km|mi)?$/is.exec(String(length).trim()) ?? [];
  const value = digits ? Number(digits) : Number.NaN;
  if (!(value >= 0 && Number.isFinite(value))) {
    throw new UsageError(`${flag} must be a number that is not negative, such as 0.01, 50m or 2km, not "${length}".`);
  }
  if (!suffix) return value;
  if (unit !== 'km') {
    const own = unit === 'deg' ? 'degrees' : "the columns' own units";
    throw new UsageError(
      `${flag} ${length} is a length on the Earth, but this fit measures in ${own}. Give a plain number.`,
    );
  }
  return value * KM_PER[suffix.toLowerCase()];
}

export async function chooseStopping(
  space: Space,
  options: Pick<FitOptions, 'stop' | 'tol' | 'maxIter'>,
): Promise<Stopping> {
  const { stop = 'max', tol, maxIter = DEFAULT_MAX_ITER } = options;
  if (stop === 'cost' && /(m|mi)\s*$/i.test(String(tol))) {
    throw new UsageError('With --stop cost, --tol is a share of the cost and takes no unit.');
  }
  if (tol !== undefined) return { stop, maxIter, tol: parseLength('--tol', tol, space) };
  if (stop === 'cost') return { stop, maxIter, tol: DEFAULT_COST_FALL };
  const spread = await space.spread();
  return { stop, maxIter, tol: Number((spread * shareOfSpread(space.geometry.dims)).toPrecision(2)) };
}

/** What a movement rule compares with the tolerance. */
export function movementOf(moves: readonly number[], stop: StopRule): number {
  if (stop === 'max' || stop === 'cost') return moves.reduce((most, move) => Math.max(most, move), 0);
  const sum = moves.reduce((total, move) => total + move, 0);
  return stop === 'sum' ? sum : sum / moves.length;
}

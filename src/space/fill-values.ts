// Values such as -9999 or 1e20, which many data sets write where nothing was measured.
import type { RunContext } from '../context.js';
import { columnInExpression, shellWord } from '../text/remedy.js';
import { quote } from '../text/wording.js';
import type { Passes, Survey } from './passes.js';

/** The ends of the integer types, NetCDF's default fills for them, and its default for floats. */
const CUSTOMARY = [32_767, 32_768, 65_535, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
/** The leading digits of NetCDF's fill for floats, of Surfer's, and of the ends of the 64-bit and float types. */
const CUSTOMARY_HUGE = /^(996921|170141|340282|179769|922337|184467)$/;
const HUGE = 1e15;
const SAMPLE_SIZE = 1000;
/** A fill value lies this many times further from the other values than they lie from each other. */
const APART = 3;
/** The same for a value whose digits do not give it away. */
const FAR_APART = 1e6;
const MOST_WARNINGS = 5;

function looksLikeFill(value: number): boolean {
  const size = Math.abs(value);
  if (CUSTOMARY.includes(size)) return true;
  // Six digits are all that a 32-bit float keeps.
  const digits = size.toExponential(5).replace(/\.|0*e.*/g, '');
  if (size >= HUGE) return CUSTOMARY_HUGE.test(digits) || /^(1|9+)$/.test(digits);
  if (/^(\d)\1{5,}$/.test(String(size)) || (size >= 1e9 && digits === '1')) return true;
  // 99 and 9.99 are as likely a percentage and a price.
  if (value > 0) return size >= 999 && /^9{3,}$/.test(digits);
  return size >= 99 && (/^(9{2,}|8{3,}|7{3,})$/.test(digits) || (size >= 1e6 && digits === '1'));
}

const isSuspect = (value: number): boolean => Math.abs(value) >= HUGE || looksLikeFill(value);

function standsApart(value: number, sample: number[]): boolean {
  const others = sample.filter((other) => other !== value && !looksLikeFill(other));
  if (others.length < 2) return false;
  const [least, most] = [Math.min(...others), Math.max(...others)];
  const gap = Math.max(least - value, value - most);
  if (!looksLikeFill(value)) return gap > FAR_APART * Math.max(-least, most);
  return gap > APART * (most - least) || (value < 0 && least >= 0);
}

/**
 * `found` is the survey of `columns`. `unscaled` gives passes whose points are the columns' values times `prescale`:
 * rows are looked at only when a column's least or greatest value is suspect.
 */
export async function warnOfFillValues(
  found: Pick<Survey, 'min' | 'max'>,
  columns: readonly string[],
  unscaled: () => { passes: Passes; prescale: number },
  context: RunContext,
): Promise<void> {
  const suspects = columns.flatMap((name, at) =>
    [found.min[at], found.max[at]].filter(isSuspect).map((value) => ({ name, at, value })),
  );
  if (suspects.length === 0) return;
  const { passes, prescale } = unscaled();
  const { points, weights } = await passes.sample({ count: SAMPLE_SIZE, seed: 0, byWeight: false });
  const valuesIn = (at: number): number[] => Array.from(weights, (_, row) => points[row * passes.dims + at] / prescale);
  for (const { name, value } of suspects
    .filter(({ at, value }) => standsApart(value, valuesIn(at)))
    .slice(0, MOST_WARNINGS)) {
    const shown = Math.abs(value) >= HUGE ? value.toExponential() : String(value);
    context.warn(
      `Column ${quote(name)} holds ${shown}, far from its other values, which often stands for a missing value. ` +
        `To leave such rows out, give --where ${shellWord(`${columnInExpression(name)} != ${shown}`)}.`,
    );
  }
}

export function warnOfFillWeight({ lightest, heaviest }: Survey, context: RunContext): void {
  if (heaviest < HUGE || !looksLikeFill(heaviest) || heaviest < FAR_APART ** 2 * lightest) return;
  context.warn(
    `A row has the weight ${heaviest.toExponential()}, which often stands for a missing value, and it decides its ` +
      "cluster's centre. Leave such rows out with --where.",
  );
}

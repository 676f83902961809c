// The count of every row's status, as plain data, and what is said about it.
import type { RunContext } from '../../context.js';
import { DataError } from '../../errors.js';
import type { RowCounts } from '../../result.js';
import { countOf, formatCount, quote } from '../../text/wording.js';
import type { Plan } from '../plan/plan.js';
import type { Fault } from './faults.js';

export interface Tally {
  rows: RowCounts;
  /** Used rows at exactly 0,0. */
  zeros: number;
  centroids: number;
  /** Rejected rows by kind. Rows that a converted file remembers as rejected are in `rows` only. */
  kinds: Partial<Record<Fault['kind'], number>>;
  /** Rejected rows by reason, each with its first places. */
  reasons: Map<string, { count: number; first: string[] }>;
  unknownZips: Map<string, number>;
}

export const PLACES_SHOWN = 3;
const REASONS_SHOWN = 8;
const ZIPS_SHOWN = 10;
/** Past this many reasons, the rest are counted together. */
const MOST_REASONS = 2000;
/** Where --where picks few rows, a handful of bad ones among them says nothing about the file. */
const LEAST_MISPLACED = 20;

export const noRows = (): RowCounts => ({ read: 0, used: 0, filtered: 0, rejected: 0 });

export function emptyTally(): Tally {
  return { rows: noRows(), zeros: 0, centroids: 0, kinds: {}, reasons: new Map(), unknownZips: new Map() };
}

/** Leaves `rows` to the caller. `place` is called only for a reason's first rows. */
export function countFault(tally: Tally, { kind, reason, value }: Fault, place: () => string, rows = 1): void {
  tally.kinds[kind] = (tally.kinds[kind] ?? 0) + rows;
  if (kind === 'unknown-zip' && value) tally.unknownZips.set(value, (tally.unknownZips.get(value) ?? 0) + rows);
  const key = tally.reasons.size < MOST_REASONS || tally.reasons.has(reason) ? reason : 'other faults';
  let entry = tally.reasons.get(key);
  if (!entry) {
    entry = { count: 0, first: [] };
    tally.reasons.set(key, entry);
  }
  if (entry.count < PLACES_SHOWN) entry.first.push(value === undefined ? place() : `${place()}: ${quote(value)}`);
  entry.count += rows;
}

function reasonLines({ reasons, unknownZips }: Tally): string[] {
  const sorted = [...reasons].sort(([, a], [, b]) => b.count - a.count);
  const lines = sorted.slice(0, REASONS_SHOWN).map(([reason, { count, first }]) => {
    return `${formatCount(count)} ${count === 1 ? 'row' : 'rows'}: ${reason} (${first.join(', ')}${count > first.length ? ', …' : ''})`;
  });
  const others = sorted.slice(REASONS_SHOWN).reduce((sum, [, { count }]) => sum + count, 0);
  if (others > 0) lines.push(`${countOf(others, 'row')}: other reasons`);
  if (unknownZips.size === 0) return lines;
  const zips = [...unknownZips].sort(([, a], [, b]) => b - a).slice(0, ZIPS_SHOWN);
  const listed = zips.map(([zip, count]) => `${zip} (${formatCount(count)})`).join(', ');
  return [...lines, `${countOf(unknownZips.size, 'unknown ZIP code')}, the most frequent first: ${listed}`];
}

type Advice = Pick<Plan, 'remedies' | 'features' | 'where' | 'bbox' | 'weight' | 'drop' | 'dropZero'>;

function swapAdvice({ remedies }: Advice): string {
  return `Latitude and longitude look swapped. ${remedies ? `If so, give ${remedies.swapped}.` : 'Write the points with longitude first.'}`;
}

function likelyCause({ kinds }: Tally, plan: Advice): string {
  const ranked = Object.entries(kinds).sort(([, a], [, b]) => b - a);
  const [kind] = ranked.find(([name]) => name !== 'missing') ?? ['missing'];
  const flags = `${plan.features ? '--columns' : '--lat and --lon, --point or --zip'}${plan.weight ? '; --weight' : ''}`;
  if (plan.remedies?.cause && kind !== 'malformed' && kind !== 'missing') return plan.remedies.cause;
  switch (kind) {
    case 'swapped':
      return swapAdvice(plan);
    case 'not-degrees':
      return `The values are too large for degrees, and may be projected metres. Name their system with --crs CODE (such as EPSG:27700), or cluster them as they are with ${plan.remedies?.notDegrees ?? '--columns'}.`;
    case 'malformed':
      return 'The rows do not have the expected shape. In a text file the delimiter may be wrong (give --delimiter), or may also be the decimal mark.';
    case 'unknown-zip':
      return 'These may not be US ZIP codes. Give the position with --lat and --lon.';
    case 'unreadable':
      return `Check that these are the right columns (${flags}), and the --delimiter and --decimal that geocluster inspect shows.${plan.features ? ' A column of text belongs in --categories.' : ''}`;
    default:
      return `Check that these are the right columns (${flags}), or leave such rows out with --where.`;
  }
}

/** Why the run cannot go on, if it cannot. `name` is the input's. */
export function failureOf(tally: Tally, plan: Advice, name: string): DataError | undefined {
  const { read, used, filtered } = tally.rows;
  if (read === 0) return new DataError(`${name} has no data rows. Check that it is the right file.`);
  const missing = tally.kinds.missing ?? 0;
  const bad = Object.values(tally.kinds).reduce((sum, count) => sum + count, 0) - missing;
  const fail = (headline: string, cause: string): DataError =>
    new DataError([`${name}: ${headline}. ${cause}`, ...reasonLines(tally)].join('\n'));
  // Rows that --where filters are never looked at, so they say nothing for the file. Those that --bbox filters do.
  const misplaced = plan.where && !plan.bbox ? (tally.kinds.swapped ?? 0) + (tally.kinds['not-degrees'] ?? 0) : 0;
  const unusable = `no rows are usable, of ${formatCount(read)} read`;
  if (bad * 2 > read - missing || misplaced > Math.max(used, LEAST_MISPLACED)) {
    const headline =
      used === 0 && filtered === 0
        ? unusable
        : `${formatCount(bad)} of ${countOf(read, 'row')} are rejected, which is too many to trust the rest`;
    return fail(headline, likelyCause(tally, plan));
  }
  if (used > 0) return undefined;
  if (filtered === 0) return fail(unusable, likelyCause(tally, plan));
  const headline = `no rows are left: of ${formatCount(read)}, ${formatCount(filtered)} are filtered and ${formatCount(read - filtered)} rejected`;
  const rules = [
    plan.where && '--where (text is compared in its own letter case)',
    plan.bbox && '--bbox (west,south,east,north, so longitude comes first)',
    plan.dropZero && 'the rule that drops rows at 0,0',
    plan.drop && "the preset's rule (--preset none turns it off)",
  ];
  return fail(headline, `Check ${rules.filter(Boolean).join(', and ') || 'the filters'}.`);
}

export function warnAbout(
  tally: Tally,
  plan: Advice,
  name: string,
  rejectsFile: string | undefined,
  context: RunContext,
): void {
  const { read, rejected } = tally.rows;
  const found = Object.values(tally.kinds).reduce((sum, count) => sum + count, 0);
  if (found > 0) {
    const remedy =
      rejectsFile === undefined
        ? 'List them with --rejects FILE, or stop at the first with --strict.'
        : `They are listed in ${rejectsFile}.`;
    const headline = `${name}: ${formatCount(found)} of ${countOf(read, 'row')} ${found === 1 ? 'was' : 'were'} rejected. ${remedy}`;
    const swapped = (tally.kinds.swapped ?? 0) * 20 > read ? [swapAdvice(plan)] : [];
    context.warn([headline, ...reasonLines(tally), ...swapped].join('\n'));
  }
  if (rejected > found)
    context.notice(`${countOf(rejected - found, 'row')} had been rejected when ${name} was converted.`);
  if (tally.centroids > 0) {
    const which = `${countOf(tally.centroids, 'row')} ${tally.centroids === 1 ? 'holds' : 'hold'}`;
    context.notice(`${which} a line, a polygon or a multipoint. Each counts as its centroid.`);
  }
  if (tally.zeros > 0) {
    context.warn(
      `${countOf(tally.zeros, 'row')} ${tally.zeros === 1 ? 'lies' : 'lie'} at exactly 0,0, which often stands for an unknown position. Give --drop-zero to leave such rows out.`,
    );
  }
}

import { UsageError } from '../../errors.js';
import type { InputOptions } from '../../options.js';
import { printable } from '../../text/wording.js';
import type { Box } from './plan.js';

export const wrapLongitude = (lon: number): number => (lon > 180 ? lon - 360 : lon);

export function parseBox(given: NonNullable<InputOptions['bbox']>): Box {
  const parts =
    typeof given === 'string'
      ? given
          .replace(/^\s*[[(]|[\])]\s*$/g, '')
          .trim()
          .split(/\s*[,\s]\s*/)
      : given;
  const numbers = parts.map((part) => (typeof part === 'string' && part !== '' ? Number(part) : part));
  const fail = (problem: string): never => {
    throw new UsageError(
      `--bbox ${printable(parts.join(','))}: ${problem}. Give west,south,east,north in degrees, as in --bbox=-125,24,-66,50.`,
    );
  };
  if (numbers.length !== 4 || !numbers.every(Number.isFinite)) fail('that is not four numbers');
  const [west, south, east, north] = numbers as number[];
  if (Math.abs(south) > 90 || Math.abs(north) > 90) fail('south and north must lie between -90 and 90');
  if (south > north) fail('south lies above north');
  if (Math.min(west, east) < -180 || Math.max(west, east) > 360) fail('west and east must lie between -180 and 360');
  return east - west >= 360 ? [-180, south, 180, north] : [wrapLongitude(west), south, wrapLongitude(east), north];
}

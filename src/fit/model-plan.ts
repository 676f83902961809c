// Checks what sites and limits add to a saved model.
import { isObject, type Unchecked } from '../options/declare.js';

const isAmount = (value: unknown): boolean => typeof value === 'number' && value >= 0 && value <= 1e300;
const isAbsentOrAmount = (value: unknown): boolean => value === undefined || isAmount(value);

/** `clusters` is known to be a list of objects. */
export function planFault({ clusters, limits = {} }: Unchecked): string | undefined {
  if (!isObject(limits) || ![limits.capacity, limits.minLoad, limits.maxRadius, limits.cover].every(isAbsentOrAmount)) {
    return 'its "limits" are not numbers from 0 up';
  }
  const borders = (clusters as Unchecked[]).map(({ border }) => border);
  if (borders.every((border) => border === undefined)) return undefined;
  const { power, within } = isObject(borders[0]) ? borders[0] : ({} as Unchecked);
  const isSound = (border: unknown): boolean =>
    isObject(border) &&
    typeof border.price === 'number' &&
    isAmount(Math.abs(border.price)) &&
    (power === 1 || power === 2) &&
    isAbsentOrAmount(within) &&
    border.power === power &&
    border.within === within;
  const id = borders.findIndex((border) => !isSound(border));
  return id < 0 ? undefined : `cluster ${id} has no "border" with a price, and the same power and reach as the others`;
}

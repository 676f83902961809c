// The box that a view opens on.
import type { Box, DensityCells, Lens, Point } from '../report.js';
import { flatCells, flattener } from './viewport.js';

export function boxOf(each: (add: (x: number, y: number) => void) => void): Box {
  let [left, top, right, bottom] = [1, 1, -1, -1].map((sign) => sign * Number.POSITIVE_INFINITY);
  each((x, y) => {
    if (x < left) left = x;
    if (x > right) right = x;
    if (y < top) top = y;
    if (y > bottom) bottom = y;
  });
  return [
    [left, top],
    [right, bottom],
  ];
}

/** Of the points, and the cells that `keep` accepts, in the units of a report's bounds. */
export function flatBox(
  lens: Lens | undefined,
  points: readonly Point[],
  grids: readonly DensityCells[],
  keep: (cells: DensityCells, cell: number) => boolean,
): Box {
  const flatten = flattener(lens);
  return boxOf((add) => {
    for (const point of points) add(...flatten(point));
    for (const cells of grids) {
      const { x, y } = flatCells(cells, lens);
      for (let cell = 0; cell < x.length; cell++) if (keep(cells, cell)) add(x[cell], y[cell]);
    }
  });
}

/** The box with a margin of `share` of each side, and each side at least `least`. */
export function padded([min, max]: Box, share: number, least: Point): Box {
  const half = [0, 1].map((axis) => Math.max(least[axis], (1 + 2 * share) * (max[axis] - min[axis])) / 2);
  return [-1, 1].map((sign) => half.map((reach, axis) => (min[axis] + max[axis]) / 2 + sign * reach)) as Box;
}

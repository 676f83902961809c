// The borders between clusters: where two centres score alike and no third does better.
import { bisectorsOf, overlap, roughLength } from './bisectors.js';
import type { Border } from './curves.js';
import { bordersInRange } from './in-range.js';
import type { Owners } from './owners.js';
import { squaredGap, type Vector } from './vector.js';

/** As shares of the ground's size: a border this short is a corner, and ends farther apart than this never meet. */
const [SHORTEST, WIDEST_JOINT] = [1e-12, 1e-6];

function groundSize({ rule, ground }: Owners): number {
  return rule.onSphere ? 1 : Math.sqrt(squaredGap(rule.vectorOf(ground[0]), rule.vectorOf(ground[1])));
}

function plainBorders(owners: Owners): Border[] {
  const { rule, ground } = owners;
  const borders: Border[] = [];
  for (const [own, others] of owners.neighbors()) {
    const bisectorWith = bisectorsOf(rule, ground, own, others);
    for (const [index, other] of others.entries()) {
      const bisector = other > own && bisectorWith(index);
      if (!bisector) continue;
      let spans = bisector.whole;
      for (let third = 0; third < others.length && spans.length > 0; third++) {
        if (third !== index) spans = overlap(spans, bisector.safeFrom(third));
      }
      for (const span of spans) {
        // On the sphere, the neighbours' circles may also enclose a patch that is a far centre's.
        const winner = owners.at(rule.pointOf(bisector.at((span[0] + span[1]) / 2)));
        if (winner === own || others.includes(winner)) borders.push({ between: [own, other], span, at: bisector.at });
      }
    }
  }
  return borders;
}

export function findBorders(owners: Owners): Border[] {
  const borders = Number.isFinite(owners.rule.within) ? bordersInRange(owners) : plainBorders(owners);
  const shortest = SHORTEST * groundSize(owners);
  return borders.filter((border) => roughLength(border, border.span) >= shortest);
}

/**
 * The start and end of each border. Rounding leaves the borders that meet at a corner slightly apart, so each end is
 * joined to the nearest start round the same cell, and all that are joined get the very same vector.
 */
export function cornersOf(borders: readonly Border[], owners: Owners): [start: Vector, end: Vector][] {
  const ends = borders.flatMap(({ span, at }) => span.map((parameter) => at(parameter)));
  const parents = Int32Array.from(ends.keys());
  const rootOf = (end: number): number => {
    while (parents[end] !== end) end = parents[end] = parents[parents[end]];
    return end;
  };
  // Going round a cell with it on the left, each border arrives at one of its two ends and leaves from the other.
  const arrivals = owners.rule.centers.map((): number[] => []);
  for (const [index, { between }] of borders.entries()) {
    arrivals[between[0]].push(2 * index + 1);
    arrivals[between[1]].push(2 * index);
  }
  const widest = (WIDEST_JOINT * groundSize(owners)) ** 2;
  for (const round of arrivals) {
    for (const arrival of round) {
      let [nearest, least] = [arrival, widest];
      for (const other of round) {
        const gap = squaredGap(ends[arrival], ends[other ^ 1]);
        if (gap < least) [nearest, least] = [other ^ 1, gap];
      }
      parents[rootOf(arrival)] = rootOf(nearest);
    }
  }
  return borders.map((_, index) => [ends[rootOf(2 * index)], ends[rootOf(2 * index + 1)]]);
}

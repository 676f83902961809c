// The curves on which two centres score alike, and the stretches of them where a third does no better.
import type { Rule } from './rule.js';
import { type Box, combined, dot, lengthOf, minus, scaled, squaredGap, tangentsAt, type Vector } from './vector.js';

export type Span = [from: number, to: number];

/** A curve with its own centre's side on the left. */
export interface Bisector {
  /** The stretches that lie on the ground. */
  whole: Span[];
  /** The stretches where the neighbour of that index does not win. */
  safeFrom(neighbor: number): Span[];
  at(parameter: number): Vector;
}

/** The side of a plane where `normal · v <= offset`. */
interface Side {
  normal: Vector;
  offset: number;
}

/** `a cos θ + b sin θ + c`. */
type Sinusoid = Vector;

const TURN = 2 * Math.PI;
const ROUND: Span[] = [[0, TURN]];
const FAR = Number.POSITIVE_INFINITY;

export function overlap(spans: readonly Span[], others: readonly Span[]): Span[] {
  const shared: Span[] = [];
  for (const span of spans) {
    for (const other of others) {
      const from = Math.max(span[0], other[0]);
      const to = Math.min(span[1], other[1]);
      if (from < to) shared.push([from, to]);
    }
  }
  return shared;
}

/** The angles at which a sinusoid is not negative. */
function anglesAbove([a, b, c]: Sinusoid): Span[] {
  const level = -c / Math.sqrt(a * a + b * b);
  if (level >= 1) return [];
  if (!(level > -1)) return ROUND;
  const half = Math.acos(level);
  const from = (Math.atan2(b, a) - half + 2 * TURN) % TURN;
  return [
    [from - TURN, from - TURN + 2 * half],
    [from, from + 2 * half],
  ];
}

function ownSide({ centers, prices }: Rule, own: number, other: number): Side {
  const gap = minus(centers[other], centers[own]);
  const length = lengthOf(gap);
  const normal = scaled(gap, 1 / length);
  const midway = (dot(normal, centers[own]) + dot(normal, centers[other])) / 2;
  return { normal, offset: midway + (prices[other] - prices[own]) / (2 * length) };
}

/** A great circle; a smaller one if the centres differ in price, or in depth as with the chord distance. */
function circleOn({ normal, offset }: Side, sides: readonly Side[]): Bisector | undefined {
  if (Math.abs(offset) >= 1) return undefined;
  const radius = Math.sqrt((1 - offset) * (1 + offset));
  const [second, first] = tangentsAt(normal).map((axis) => scaled(axis, radius));
  const middle = scaled(normal, offset);
  return {
    whole: ROUND,
    safeFrom(neighbor) {
      const side = sides[neighbor];
      return anglesAbove([-dot(side.normal, first), -dot(side.normal, second), side.offset - dot(side.normal, middle)]);
    },
    at: (angle) => combined(1, middle, 1, combined(Math.cos(angle), first, Math.sin(angle), second)),
  };
}

function lineOn({ normal, offset }: Side, sides: readonly Side[], edges: readonly Side[]): Bisector {
  const along: Vector = [-normal[1], normal[0], 0];
  const within = (side: Side): Span[] => {
    const [slope, slack] = [dot(side.normal, along), side.offset - offset * dot(side.normal, normal)];
    if (slope === 0) return slack < 0 ? [] : [[-FAR, FAR]];
    return [slope > 0 ? [-FAR, slack / slope] : [slack / slope, FAR]];
  };
  return {
    whole: edges.map(within).reduce(overlap),
    safeFrom: (neighbor) => within(sides[neighbor]),
    at: (distance) => combined(offset, normal, distance, along),
  };
}

function edgesOf(rule: Rule, ground: Box): Side[] {
  const [min, max] = ground.map((corner) => rule.vectorOf(corner));
  return rule.axesAt(min).flatMap((normal, axis) => [
    { normal, offset: max[axis] },
    { normal: scaled(normal, -1), offset: -min[axis] },
  ]);
}

/**
 * With prices on plain distances, a ray from the own centre in direction u meets the border at the distance t where
 * the other centre is t + δ away, δ being the own price less the other. If e is the step to the other centre and D its
 * distance, squaring gives 1/t = 2 (u·e + δ) / (D² - δ²), and on the sphere the law of cosines gives
 * cot t = (u·e + sin δ) / (cos δ - cos D). Both are sinusoids in the angle of u, and the largest is the nearest border.
 */
function hyperbolas(
  rule: Rule,
  ground: Box,
  own: number,
  others: readonly number[],
): (index: number) => Bisector | undefined {
  const { onSphere, centers, prices } = rule;
  const center = centers[own];
  const [first, second] = rule.axesAt(center);
  const nearness = (step: Vector, lead: number, divisor: number): Sinusoid =>
    scaled([dot(first, step), dot(second, step), lead], 1 / divisor);
  const sinusoids = others.map((other) => {
    const step = minus(centers[other], center);
    const [lead, apart] = [prices[own] - prices[other], rule.distance(center, centers[other])];
    if (!onSphere) return nearness(step, lead, ((apart + lead) * (apart - lead)) / 2);
    return nearness(step, Math.sin(lead), 2 * Math.sin((apart + lead) / 2) * Math.sin((apart - lead) / 2));
  });
  const edges = (onSphere ? [] : edgesOf(rule, ground)).map(({ normal, offset }) =>
    nearness(normal, 0, offset - dot(normal, center)),
  );
  return (index) => {
    const other = others[index];
    if (Math.abs(prices[own] - prices[other]) >= rule.distance(center, centers[other])) return undefined;
    const [a, b, c] = sinusoids[index];
    const before = (rival: Sinusoid): Span[] => anglesAbove(minus(sinusoids[index], rival));
    return {
      whole: edges.map(before).reduce(overlap, ROUND),
      safeFrom: (neighbor) => before(sinusoids[neighbor]),
      at(angle) {
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        const [ray, near] = [combined(cos, first, sin, second), a * cos + b * sin + c];
        if (!onSphere) return combined(1, center, 1 / near, ray);
        const hypotenuse = Math.sqrt(1 + near * near);
        return combined(near / hypotenuse, center, 1 / hypotenuse, ray);
      },
    };
  };
}

/** The bisector of `own` and each of `others`, by its index among them. On a plane, `ground` must hold the centres. */
export function bisectorsOf(
  rule: Rule,
  ground: Box,
  own: number,
  others: readonly number[],
): (index: number) => Bisector | undefined {
  if (rule.linear) return hyperbolas(rule, ground, own, others);
  const sides = others.map((other) => ownSide(rule, own, other));
  if (rule.onSphere) return (index) => circleOn(sides[index], sides);
  const edges = edgesOf(rule, ground);
  return (index) => lineOn(sides[index], sides, edges);
}

/** About how long a stretch is. */
export function roughLength({ at }: Pick<Bisector, 'at'>, [from, to]: Span): number {
  const middle = at((from + to) / 2);
  return Math.sqrt(squaredGap(at(from), middle)) + Math.sqrt(squaredGap(middle, at(to)));
}

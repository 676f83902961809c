// Borders where centres within a largest radius come before all others. They run along bisectors and along the
// circles of that radius, so each curve is cut wherever its owners could change, and every piece is then judged.
import { bisectorsOf, type Span } from './bisectors.js';
import { type Border, type Curve, sampleCurve } from './curves.js';
import type { Owners } from './owners.js';
import type { Rule } from './rule.js';
import { combined, dot, minus, type Vector } from './vector.js';

const TURN = 2 * Math.PI;
/** As shares of the radius: how finely a curve is searched where it grazes a circle, and what counts as on one. */
const [FINEST, HAIR] = [1 / 1024, 1e-7];

/** The parameters at which a curve enters or leaves the circle round `center`. */
function crossings(rule: Rule, curve: Curve, center: Vector): number[] {
  const beyond = (place: Vector): number => rule.distance(center, place) - rule.within;
  const samples = sampleCurve(curve, ({ vector: a }, { vector: b }) => {
    return rule.distance(a, b) <= Math.max(FINEST * rule.within, Math.abs(beyond(a) + beyond(b)) / 2);
  });
  return samples.slice(1).flatMap((end, at) => {
    const outside = beyond(end.vector) > 0;
    if (outside === beyond(samples[at].vector) > 0) return [];
    let [low, high] = [samples[at].parameter, end.parameter];
    for (let halving = 0; halving < 56; halving++) {
      const middle = (low + high) / 2;
      if (beyond(curve.at(middle)) > 0 === outside) high = middle;
      else low = middle;
    }
    return high;
  });
}

/** The pieces of a curve between `cuts` that `sidesAt` calls a border, joined where they go on alike. */
function bordersAlong(curve: Curve, cuts: number[], sidesAt: (parameter: number) => number[]): Border[] {
  const [from, to] = curve.span;
  const stops = [from, ...cuts.filter((cut) => cut > from && cut < to).sort((a, b) => a - b), to];
  const borders: Border[] = [];
  for (let at = 1; at < stops.length; at++) {
    const span: Span = [stops[at - 1], stops[at]];
    const [left, right] = sidesAt((span[0] + span[1]) / 2);
    const last = borders.at(-1);
    if (left === right) continue;
    if (last?.span[1] === span[0] && last.between[0] === left && last.between[1] === right) last.span[1] = span[1];
    else borders.push({ between: [left, right], span, at: curve.at });
  }
  return borders;
}

export function bordersInRange(owners: Owners): Border[] {
  const { rule, ground } = owners;
  const { centers, within } = rule;
  const ownerAt = (place: Vector): number => owners.at(rule.pointOf(place));
  const neighbors = [...owners.neighbors()];
  const straight = neighbors.flatMap(([own, others]) => {
    const bisectorWith = bisectorsOf(rule, ground, own, others);
    return others.flatMap((other, index) => {
      const bisector = other > own && bisectorWith(index);
      if (!bisector) return [];
      const sidesAt = (parameter: number): number[] => {
        const place = bisector.at(parameter);
        const alike = rule.inRange(own, place) === rule.inRange(other, place);
        return alike && [own, other].includes(ownerAt(place)) ? [own, other] : [];
      };
      const rivals = others.flatMap((_, third) => (third === index ? [] : bisector.safeFrom(third).flat()));
      return bisector.whole.flatMap((span) => {
        const curve = { span, at: bisector.at };
        const circles = [own, ...others].flatMap((center) => crossings(rule, curve, centers[center]));
        return bordersAlong(curve, [...rivals, ...circles], sidesAt);
      });
    });
  });
  const ends = straight.flatMap(({ span, at }) => span.map((parameter) => at(parameter)));
  const round = neighbors.flatMap(([own, others]) => {
    const center = centers[own];
    const [first, second] = rule.axesAt(center);
    const toward = (angle: number, radius: number): Vector =>
      rule.travel(center, combined(Math.cos(angle), first, Math.sin(angle), second), radius);
    const curve: Curve = { span: [0, TURN], at: (angle) => toward(angle, within) };
    const joints = ends
      .filter((end) => Math.abs(rule.distance(center, end) - within) < HAIR * within)
      .map((end) => (Math.atan2(dot(minus(end, center), second), dot(minus(end, center), first)) + TURN) % TURN);
    const circles = others.flatMap((other) => crossings(rule, curve, centers[other]));
    return bordersAlong(curve, [...joints, ...circles], (angle) => {
      const sides = [1 - 1e-9, 1 + 1e-9].map((share) => ownerAt(toward(angle, share * within)));
      return sides[0] === own ? sides : [];
    });
  });
  return [...straight, ...round];
}

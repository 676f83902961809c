// A view's borders as lines to draw.
import { findBorders } from '../../borders/borders.js';
import { type Curve, type Sample, sampleCurve } from '../../borders/curves.js';
import { Owners } from '../../borders/owners.js';
import { Rule } from '../../borders/rule.js';
import { combined, normalized, RADIANS, squaredGap, type Vector, WORLD } from '../../borders/vector.js';
import type { Box, Findings, Point, View, ViewCluster } from '../report.js';

export interface Border {
  /** Indexes into the clusters. */
  between: [number, number];
  line: Point[];
}

/** Past this many clusters, borders would hide the rows. */
export const MOST_BORDERED = 1000;
/** How far a drawn segment may stray from its curve, as a share of its length. */
const STRAYING = 0.002;
const CIRCLE_SIDES = 96;

/** How far borders run on a plane: well past any view of the rows. */
function groundOf(report: Findings, view: View): Box {
  if (!report.plane) return WORLD;
  const { x, y } = view.cells === undefined ? { x: [], y: [] } : report.cells[view.cells];
  const ranges = [x, y].map((values, axis) => {
    let [min, max] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (const value of [...values, ...view.clusters.map(({ at }) => at[axis])]) {
      min = Math.min(min, value);
      max = Math.max(max, value);
    }
    return [min, max];
  });
  const widest = Math.max(...ranges.map(([min, max], axis) => (max - min) * view.stretch[axis])) || 1;
  const margins = ranges.map(([min, max], axis) => 20 * (max - min || widest / view.stretch[axis]));
  return [-1, 1].map((sign, end) => ranges.map((range, axis) => range[end] + sign * margins[axis])) as Box;
}

const known = new WeakMap<View | ViewCluster, Owners>();

/** Finds the cluster of a place or, given one of them, its subcluster. */
export function ownersFor(report: Findings, view: View, parent?: ViewCluster): Owners {
  const owners =
    known.get(parent ?? view) ??
    new Owners(
      new Rule(view, parent?.subclusters ?? view.clusters),
      parent ? ownersFor(report, view).ground : groundOf(report, view),
    );
  known.set(parent ?? view, owners);
  return owners;
}

/** On a map no segment is longer than a degree, since one that is straight in degrees bends there. */
function samplesOf(report: Findings, rule: Rule, curve: Curve, longest?: (start: Sample) => number): Sample[] {
  const degree = report.plane ? Number.POSITIVE_INFINITY : rule.onSphere ? RADIANS : 0.25;
  return sampleCurve(curve, (start, end) => {
    const length = Math.sqrt(squaredGap(start.vector, end.vector));
    if (length > Math.min(degree, longest?.(start) ?? degree)) return false;
    const middle = curve.at((start.parameter + end.parameter) / 2);
    const share = length > 0 ? Math.sqrt(squaredGap(start.vector, middle)) / length : 0;
    const straight = combined(1 - share, start.vector, share, end.vector);
    return Math.sqrt(squaredGap(middle, rule.onSphere ? normalized(straight) : straight)) <= STRAYING * length + 1e-12;
  });
}

/** In plain degrees the two sides of the antimeridian are far apart, so it is a border too. */
function seamOf(owners: Owners): Border[] {
  const borders: Border[] = [];
  for (let lat = -90; lat < 90; lat += 0.5) {
    const between: Border['between'] = [owners.at([180, lat + 0.25]), owners.at([-180, lat + 0.25])];
    if (between[0] === between[1]) continue;
    const last = borders.at(-1);
    if (last?.line.at(-1)?.[1] === lat && `${last.between}` === `${between}`) last.line.push([180, lat + 0.5]);
    else borders.push({ between, line: [lat, lat + 0.5].map((each) => [180, each]) });
  }
  return borders;
}

/** The stretches of a border between subclusters that lie in their cluster's cell. */
function insideParent(report: Findings, view: View, parent: ViewCluster, curve: Curve): Point[][] {
  const owners = ownersFor(report, view);
  const { rule } = owners;
  const id = view.clusters.indexOf(parent);
  const away = (place: Point): number => Math.sqrt(squaredGap(rule.vectorOf(place), rule.centers[id]));
  const size = (parent.subclusters ?? []).reduce((most, { at }) => Math.max(most, away(at)), 0);
  const pointAt = (parameter: number): Point => rule.pointOf(curve.at(parameter));
  const isInside = (parameter: number): boolean => owners.at(pointAt(parameter)) === id;
  // Short steps near the cluster, so that none steps over it.
  const samples = samplesOf(report, rule, curve, ({ vector }) => Math.max(size, away(rule.pointOf(vector))) / 8);
  const lines: Point[][] = [[]];
  for (const [at, { parameter }] of samples.entries()) {
    const inside = isInside(parameter);
    if (at > 0 && inside !== isInside(samples[at - 1].parameter)) {
      let [low, high] = [samples[at - 1].parameter, parameter];
      for (let halving = 0; halving < 40; halving++) {
        if (isInside((low + high) / 2) === inside) high = (low + high) / 2;
        else low = (low + high) / 2;
      }
      if (inside) lines.push([]);
      lines[lines.length - 1].push(pointAt(high));
    }
    if (inside) lines[lines.length - 1].push(pointAt(parameter));
  }
  return lines.filter((line) => line.length > 1);
}

/** The borders among a view's clusters or, given one of them, among its subclusters. */
export function bordersOf(report: Findings, view: View, parent?: ViewCluster): Border[] {
  const clusters = parent ? (parent.subclusters ?? []) : view.clusters;
  if (view.overlapping || clusters.length < 2 || clusters.length > MOST_BORDERED) return [];
  const owners = ownersFor(report, view, parent);
  const { rule } = owners;
  const seam = !rule.onSphere && !report.plane && !parent ? seamOf(owners) : [];
  const borders = findBorders(owners).flatMap(({ between, ...curve }) => {
    if (parent) return insideParent(report, view, parent, curve).map((line) => ({ between, line }));
    return { between, line: samplesOf(report, rule, curve).map(({ vector }) => rule.pointOf(vector)) };
  });
  return [...seam, ...borders];
}

/** The circle of the largest radius round a centre. */
export function circleOf(report: Findings, view: View, index: number, radius: number): Point[] {
  const { rule } = ownersFor(report, view);
  const center = rule.vectorOf(view.clusters[index].at);
  const [first, second] = rule.axesAt(center);
  const length = rule.lengthOf(radius);
  const at = (angle: number): Vector =>
    rule.travel(center, combined(Math.cos(angle), first, Math.sin(angle), second), length);
  if (rule.onSphere && length >= Math.PI) return [];
  return Array.from({ length: CIRCLE_SIDES + 1 }, (_, side) => rule.pointOf(at((2 * Math.PI * side) / CIRCLE_SIDES)));
}

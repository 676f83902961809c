// Gives every cluster its colour: unlike its neighbours', and like that of its counterpart in the other views.

import { Rule } from '../../borders/rule.js';
import { squaredGap } from '../../borders/vector.js';
import { bordersOf } from '../draw/borders.js';
import { chooseColors, PALETTE } from '../draw/palette.js';
import type { Findings, View, ViewCluster } from '../report.js';
import { nearestSites } from './nearest.js';

/** Bounds the clusters whose borders are sought, over all views. */
const MOST_CLUSTERS = 10_000;

/** Those that share a border or, where there are no borders to go by, the nearest few. */
function neighborPairs(findings: Findings, view: View, parent?: ViewCluster): number[][] {
  const clusters = parent?.subclusters ?? view.clusters;
  const affordable = findings.views.length * clusters.length <= MOST_CLUSTERS;
  const borders = affordable ? bordersOf(findings, view, parent) : [];
  if (borders.length > 0) return borders.map(({ between }) => between);
  return nearestSites(new Rule(view, clusters).centers, 5).flatMap((others, own) =>
    others.map((other) => [own, other]),
  );
}

function paint(clusters: ViewCluster[], pairs: number[][], preferred?: (number | undefined)[]): void {
  const neighbors = clusters.map(() => new Set<number>());
  for (const [one, other] of pairs) {
    neighbors[one].add(other);
    neighbors[other].add(one);
  }
  const colors = chooseColors(
    neighbors.map((others) => [...others]),
    preferred,
  );
  for (const [index, cluster] of clusters.entries()) cluster.color = colors[index];
}

/** Each centre of `before` hands its colour to the nearest centre of `view`. */
function inherited(before: View, view: View): (number | undefined)[] {
  const colors: (number | undefined)[] = view.clusters.map(() => undefined);
  if (view.clusters.length > 10 * PALETTE.length) return colors;
  const [earlier, centers] = [before, view].map((each) => new Rule(each, each.clusters).centers);
  for (const [index, cluster] of before.clusters.entries()) {
    const gaps = centers.map((center) => squaredGap(center, earlier[index]));
    colors[gaps.indexOf(Math.min(...gaps))] ??= cluster.color;
  }
  return colors;
}

/** Matched clusters are one cluster here, with the neighbours of both. */
function colorComparison(findings: Findings, pairs: { a: number; b: number }[]): void {
  const [first, second] = findings.views;
  const matches = new Map(pairs.map(({ a, b }) => [b, a]));
  const joint = [...first.clusters];
  const slots = second.clusters.map((cluster, index) => matches.get(index) ?? joint.push(cluster) - 1);
  const moved = neighborPairs(findings, second).map((pair) => pair.map((index) => slots[index]));
  paint(joint, [...neighborPairs(findings, first), ...moved]);
  for (const [index, cluster] of second.clusters.entries()) cluster.color = joint[slots[index]].color;
}

export function colorClusters(findings: Findings): void {
  const { views, comparison, series } = findings;
  if (comparison) colorComparison(findings, comparison.pairs);
  else if (series) {
    // Where limits choose k, the groups may differ in it.
    const { clusters: most } = views.reduce((a, b) => (b.clusters.length > a.clusters.length ? b : a));
    paint(
      most,
      views.flatMap((view) => neighborPairs(findings, view)),
    );
    for (const { clusters } of views)
      for (const [index, cluster] of clusters.entries()) cluster.color = most[index].color;
  } else {
    for (const [index, view] of views.entries()) {
      paint(view.clusters, neighborPairs(findings, view), index > 0 ? inherited(views[index - 1], view) : []);
    }
  }
  for (const view of views) {
    for (const parent of view.clusters) {
      if (parent.subclusters) paint(parent.subclusters, neighborPairs(findings, view, parent), [parent.color]);
    }
  }
}

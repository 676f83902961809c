// Halves the ground until each box has few centres that could own any of it. That finds owners and neighbours quickly.
import type { Rule } from './rule.js';
import { type Box, type Point, RADIANS, squaredGap, WORLD } from './vector.js';

type Node = { candidates: number[] } | { axis: number; at: number; halves: Node[] };

const FEW_CANDIDATES = 10;
const MOST_DEPTH = 64;

export class Owners {
  /** The centres that may own some ground. */
  readonly live: number[];
  readonly #root: Node;
  #leaves: number[][] = [];
  #nodesLeft = 0;

  /** On the sphere `ground` is ignored: the whole of it is covered. */
  constructor(
    readonly rule: Rule,
    readonly ground: Box,
  ) {
    this.live = rule.live();
    // Centres on one line or circle make cells so thin that small leaves would be countless, so leaves then grow.
    for (let few = FEW_CANDIDATES; ; few *= 4) {
      this.#leaves = [];
      this.#nodesLeft = 20_000 + 40 * this.live.length;
      this.#root = this.#divide(rule.onSphere ? WORLD : ground, this.live, few, 0);
      if (this.#nodesLeft > 0) break;
    }
  }

  /** The width and height of a box, as lengths that no path along its sides exceeds. */
  #sides([min, max]: Box): Point {
    if (!this.rule.onSphere) return this.rule.vectorOf([max[0] - min[0], max[1] - min[1]]).slice(0, 2) as Point;
    const widest = Math.cos(Math.max(0, min[1], -max[1]) * RADIANS);
    return [(max[0] - min[0]) * RADIANS * widest, (max[1] - min[1]) * RADIANS];
  }

  #divide(box: Box, inherited: number[], few: number, depth: number): Node {
    const [min, max] = box;
    const middle: Point = [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2];
    const [wide, tall] = this.#sides(box);
    const candidates = this.rule.contenders(inherited, this.rule.vectorOf(middle), 0.5001 * Math.hypot(wide, tall));
    if (--this.#nodesLeft <= 0 || candidates.length <= few || depth === MOST_DEPTH) {
      this.#leaves.push(candidates);
      return { candidates };
    }
    const axis = wide > tall ? 0 : 1;
    const at = middle[axis];
    const halves: Box[] = [
      [min, max.with(axis, at) as Point],
      [min.with(axis, at) as Point, max],
    ];
    return { axis, at, halves: halves.map((half) => this.#divide(half, candidates, few, depth + 1)) };
  }

  #candidatesAt(point: Point): number[] {
    const [min, max] = this.ground;
    const beyond = point[0] < min[0] || point[0] > max[0] || point[1] < min[1] || point[1] > max[1];
    if (beyond) return this.live;
    let node = this.#root;
    while ('halves' in node) node = node.halves[point[node.axis] < node.at ? 0 : 1];
    return node.candidates;
  }

  at(point: Point): number {
    return this.rule.best(this.#candidatesAt(point), this.rule.vectorOf(point));
  }

  /** Each centre with all that it could border on, nearest first. */
  *neighbors(): Iterable<[center: number, others: number[]]> {
    const { centers } = this.rule;
    const leavesOf = centers.map((): number[][] => []);
    for (const leaf of this.#leaves) if (leaf.length > 1) for (const center of leaf) leavesOf[center].push(leaf);
    const seenBy = new Int32Array(centers.length).fill(-1);
    const gaps = new Float64Array(centers.length);
    for (const center of this.live) {
      const others: number[] = [];
      seenBy[center] = center;
      for (const leaf of leavesOf[center]) {
        for (const other of leaf) {
          if (seenBy[other] === center) continue;
          seenBy[other] = center;
          gaps[other] = squaredGap(centers[center], centers[other]);
          others.push(other);
        }
      }
      yield [center, others.sort((a, b) => gaps[a] - gaps[b])];
    }
  }
}

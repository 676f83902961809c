// Each centre's cell as polygons. A border is traced once for both its cells, so they leave no gap and never overlap.
import Flatbush from 'flatbush';
import { cornersOf, findBorders } from '../../borders/borders.js';
import { Owners } from '../../borders/owners.js';
import type { Rule } from '../../borders/rule.js';
import { type Box, type Point, WORLD } from '../../borders/vector.js';
import type { Extent } from './extent.js';
import { addVertices, type Line, type Segment, segmentsIn, traceLine, type Vertex } from './lines.js';
import { crosses, type Polygon, polygonsIn } from './rings.js';

/** A segment strays from its border by at most this share of the extent, and never by more than about 10 m. */
const [SHARE_OF_EXTENT, MOST_STRAYING] = [1e-6, 1e-4];
const LEAST_SEGMENTS_ACROSS = 64;
const MOST_ROUNDS = 16;

export function boundsOf({ from, to }: Segment): [number, number, number, number] {
  return [Math.min(from[0], to[0]), Math.min(from[1], to[1]), Math.max(from[0], to[0]), Math.max(from[1], to[1])];
}

/** The segments that cross another, as those on the two sides of a very thin cell may. */
function crossing(segments: readonly Segment[]): Segment[] {
  if (segments.length === 0) return [];
  const index = new Flatbush(segments.length);
  for (const segment of segments) index.add(...boundsOf(segment));
  index.finish();
  return segments.filter((segment) =>
    index.search(...boundsOf(segment)).some((at) => {
      const { from, to, line } = segments[at];
      return line !== segment.line && crosses(segment.from, segment.to, from, to);
    }),
  );
}

/** On a plane, the ground reaches past the extent, and holds every centre with the circle of its range. */
function groundOf({ boxes: [[min, max]], size }: Extent, { onSphere, within }: Rule): Box {
  if (onSphere) return WORLD;
  const margin = size / 8 + (Number.isFinite(within) ? within : 0);
  return [
    [min[0] - margin, min[1] - margin],
    [max[0] + margin, max[1] + margin],
  ];
}

export class Cells {
  readonly owners: Owners;
  readonly lines: Line[];

  constructor(
    readonly rule: Rule,
    readonly extent: Extent,
  ) {
    this.owners = new Owners(rule, groundOf(extent, rule));
    const borders = findBorders(this.owners);
    const corners = cornersOf(borders, this.owners);
    const tracing = {
      onSphere: rule.onSphere,
      pointOf: rule.pointOf.bind(rule),
      tolerance: Math.min(MOST_STRAYING, SHARE_OF_EXTENT * extent.size),
      longest: extent.size / LEAST_SEGMENTS_ACROSS,
      focus: extent.ball,
    };
    this.lines = borders.map((border, index) => traceLine(border, border.between, tracing, corners[index]));
  }

  /** For each box of the extent. */
  segments(): Segment[][] {
    return this.extent.boxes.map((box) => segmentsIn(box, this.lines, this.rule.onSphere));
  }

  /** Halves segments until none cross. */
  #untangled(): Segment[][] {
    for (let round = 0; ; round++) {
      const segments = this.segments();
      const tangled = segments.flatMap(crossing);
      if (tangled.length === 0 || round === MOST_ROUNDS) return segments;
      const added = new Map<Line, Vertex[]>();
      for (const { line, index } of tangled) {
        const parameter = (line.vertices[index].parameter + line.vertices[index + 1].parameter) / 2;
        const vertex = { parameter, point: line.at(parameter) };
        added.get(line)?.push(vertex) ?? added.set(line, [vertex]);
      }
      for (const [line, vertices] of added) addVertices(line, vertices);
    }
  }

  /** By cluster. */
  polygons(): Polygon[][] {
    const ownerAt = (point: Point): number => this.owners.at(point);
    const found = this.#untangled().map((segments, at) => polygonsIn(this.extent.boxes[at], segments, ownerAt));
    return this.rule.centers.map((_, id) => found.flatMap((inBox) => inBox.get(id) ?? []));
  }
}

// Coasts and borders at any level of detail. Each point knows how large a feature would go with it.
import { geoArea } from 'd3-geo';
import { dot, RADIANS, unitVector } from '../../borders/vector.js';
import type { Point } from '../report.js';

/** As bin/setup/outlines.js packs them. */
const STEPS_PER_DEGREE = 1000;

/** The part of the globe in view. Lengths are degrees of arc. */
export interface Focus {
  center: Point;
  radius: number;
  /** The smallest feature to keep within the radius. */
  fine: number;
  /** The smallest feature to keep far outside it. */
  coarse: number;
}

/** Leaving out a point moves its line by about its size, which must not reach into the view. */
const MARGIN = 25;
const SIZES = Array.from({ length: 64 }, (_, level) => 2 ** (level / 2) / STEPS_PER_DEGREE);

/** The lines of a layer with only the points that matter to a focus, in the same layout. */
export function thinned(layer: Int32Array, { center, radius, fine, coarse }: Focus): Int32Array {
  const axis = unitVector(center);
  const nearness = SIZES.map((size) => {
    if (size < fine) return 2;
    return size >= coarse || radius + MARGIN * size >= 180 ? -2 : Math.cos((radius + MARGIN * size) * RADIANS);
  });
  const kept = new Int32Array(layer.length);
  let length = 0;
  for (let start = 0; start < layer.length; start += 1 + 3 * layer[start]) {
    let end = length + 1;
    for (let at = start + 1; at <= start + 3 * layer[start]; at += 3) {
      const needed = nearness[layer[at + 2]];
      if (needed > 1) continue;
      if (needed > -1 && dot(axis, unitVector(pointAt(layer, at))) < needed) continue;
      for (let part = 0; part < 3; part++) kept[end++] = layer[at + part];
    }
    kept[length] = (end - length - 1) / 3;
    if (kept[length] > 1) length = end;
  }
  return kept.slice(0, length);
}

function pointAt(layer: Int32Array, at: number): Point {
  return [layer[at] / STEPS_PER_DEGREE, layer[at + 1] / STEPS_PER_DEGREE];
}

export function linesOf(layer: Int32Array): Point[][] {
  const lines: Point[][] = [];
  for (let start = 0; start < layer.length; start += 1 + 3 * layer[start]) {
    lines.push(Array.from({ length: layer[start] }, (_, index) => pointAt(layer, start + 1 + 3 * index)));
  }
  return lines;
}

/** Closed rings. Thinning can turn a small ring inside out, and it would then flood the whole globe. */
export function ringsOf(layer: Int32Array): Point[][] {
  return linesOf(layer)
    .filter((line) => line.length > 2)
    .map((line) => [...line, line[0]])
    .filter((ring) => ring.length > 200 || geoArea({ type: 'Polygon', coordinates: [ring] }) < 2 * Math.PI);
}

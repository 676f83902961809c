/** Longitude and latitude on a map; the two axes' values on a plane; pixels on a surface. */
export type Point = [x: number, y: number];
export type Box = [min: Point, max: Point];
export type Vector = [number, number, number];

export const RADIANS = Math.PI / 180;

export const WORLD: Box = [
  [-180, -90],
  [180, 90],
];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const lengthOf = (a: Vector): number => Math.sqrt(dot(a, a));
export const scaled = (a: Vector, by: number): Vector => [a[0] * by, a[1] * by, a[2] * by];
export const normalized = (a: Vector): Vector => scaled(a, 1 / lengthOf(a));

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** `s a + t b`. */
export function combined(s: number, a: Vector, t: number, b: Vector): Vector {
  return [s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2]];
}

export function squaredGap(a: Vector, b: Vector): number {
  return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;
}

/** The angle between unit vectors. */
export const arcBetween = (a: Vector, b: Vector): number => Math.atan2(lengthOf(cross(a, minus(b, a))), dot(a, b));

export function unitVector([lon, lat]: Point): Vector {
  const flat = Math.cos(lat * RADIANS);
  return [flat * Math.cos(lon * RADIANS), flat * Math.sin(lon * RADIANS), Math.sin(lat * RADIANS)];
}

export function positionOf([x, y, z]: Vector): Point {
  return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.sqrt(x * x + y * y)) / RADIANS];
}

/** East and north at a unit vector. From the first to the second is counterclockwise as seen from outside. */
export function tangentsAt(up: Vector): [east: Vector, north: Vector] {
  const flat = Math.hypot(up[0], up[1]);
  const east: Vector = flat > 0 ? [-up[1] / flat, up[0] / flat, 0] : [1, 0, 0];
  return [east, cross(up, east)];
}

/** The same longitude, within 180 degrees of `near`. */
export const longitudeNear = (lon: number, near: number): number => lon - 360 * Math.round((lon - near) / 360);

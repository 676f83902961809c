// Rows of mixed kinds, and k-means on their features, written as plainly as it can be.
import { seededRandom } from './random.js';

export const sum = (values) => values.reduce((total, value) => total + value, 0);
const squared = (a, b) => sum(a.map((value, at) => (value - b[at]) ** 2));

/** Hail-like rows with a position, three numbers, two text columns and a weight. */
export function storms(count, seed = 1) {
  const random = seededRandom(seed);
  const pick = (values) => values[Math.floor(random() ** 2 * values.length)];
  return Array.from({ length: count }, (_, row) => ({
    lat: 32 + 4 * (row % 3) + 3 * random(),
    lon: -100 + 9 * (row % 2) + 5 * random(),
    size: 0.5 + 3 * random() ** 2,
    wind: 20 + 60 * random(),
    drift: random() - 0.5,
    radar: pick(['KTLX', 'KFWS', 'ktlx', '', 'KICT']),
    kind: pick(['hail', 'rain', 'neige fondue é']),
    w: 1 + (row % 4),
    day: `d${row % 2}`,
  }));
}

export const asCsv = (rows) => `${[Object.keys(rows[0]), ...rows.map(Object.values)].join('\n')}\n`;

export const meanOf = (points, weights) =>
  points[0].map((_, axis) => sum(points.map((point, row) => point[axis] * weights[row])) / sum(weights));

export function unitVector({ lat, lon }) {
  const [north, east] = [(lat * Math.PI) / 180, (lon * Math.PI) / 180];
  return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
}

export const toLength1 = (point) => point.map((value) => value / Math.hypot(...point));

/** Two different values lie 1 apart. */
export function oneHot(rows, column) {
  const values = [...new Set(rows.map((row) => row[column]))];
  return rows.map((row) => values.map((value) => (row[column] === value ? Math.SQRT1_2 : 0)));
}

/** The same points with this total variance. */
export function withVariance(points, weights, wanted) {
  const mean = meanOf(points, weights);
  const variance = sum(points.map((point, row) => weights[row] * squared(point, mean))) / sum(weights);
  return points.map((point) => point.map((value) => value * Math.sqrt(wanted / variance)));
}

export const sideBySide = (groups) => groups[0].map((_, row) => groups.flatMap((group) => group[row]));

export function nearest(point, centers) {
  const distances = centers.map((center) => squared(point, center));
  return distances.indexOf(Math.min(...distances));
}

/** Lloyd's steps from the first k points until no row moves. `place` makes a centre of a mean. */
export function lloyd(points, weights, k, place = (mean) => mean) {
  let centers = points.slice(0, k);
  for (let before = ''; ; ) {
    const labels = points.map((point) => nearest(point, centers));
    const sse = sum(points.map((point, row) => weights[row] * squared(point, centers[labels[row]])));
    if (labels.join() === before) return { labels, centers, sse };
    before = labels.join();
    const weightsIn = (id) => weights.map((weight, row) => (labels[row] === id ? weight : 0));
    centers = centers.map((_, id) => place(meanOf(points, weightsIn(id))));
  }
}

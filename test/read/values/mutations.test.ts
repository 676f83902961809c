import { expect, test } from 'vitest';
import { itemNamesOf, recordsOf } from '../../../src/read/json/shapes.js';
import { parsePoint } from '../../../src/read/values/point.js';
import { parseTime } from '../../../src/read/values/time.js';
import { seededRandom } from '../../support/random.js';

const MARKS = [...'0123456789+-.,;:/ ()[]{}\'"°NSEWO度e'];

function* mutations(samples, seed, count) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  for (let round = 0; round < count; round++) {
    let text = samples[round % samples.length];
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const at = below(text.length + 1);
      text = text.slice(0, at) + (below(3) ? MARKS[below(MARKS.length)] : '') + text.slice(at + below(2));
    }
    yield text;
  }
}

const POSITIONS = [
  '+481200+0162230/',
  '+48.2000+016.3750+170.0/',
  '4812.000N 01622.500E',
  '48.2 16.375 170.0 4.5',
  'geo:48.2,16.375;u=5',
  'Lat: 48.2, Lon: 16.375',
  'Main St (48.2, 16.375)',
  "{'type': 'Point', 'coordinates': [16.375, 48.2]}",
  '北緯48度12分 東経16度22分30秒',
];

test.each(POSITIONS)('%s is a position', (text) => {
  expect(parsePoint(text)).toEqual([expect.closeTo(48.2, 9), expect.closeTo(16.375, 9)]);
});

test('a damaged position is two numbers or nothing', () => {
  const results = Array.from(mutations(POSITIONS, 1, 4000), (text) => parsePoint(text, 'latlon', 'west'));
  const read = results.filter(Boolean);
  expect(read.filter((point) => point.length !== 2 || point.some(Number.isNaN))).toEqual([]);
  expect(read.length).toBeGreaterThan(100);
  expect(read.length).toBeLessThan(results.length);
});

test('a damaged count is a whole millisecond of the years 1 to 9999, or no time', () => {
  const counts = {
    s: 1433160000,
    ns: '1433160000000000000',
    excel: 42156.5,
    packed: 2015060112,
    yymmdd: 15060112,
    ordinal: 2015152,
    year: 2015.42,
    jd: 2457174.5,
    ticks: '635687136000000000',
  };
  for (const [unit, count] of Object.entries(counts)) {
    expect(new Date(parseTime(`${count}`, 'dmy', unit)).getUTCFullYear(), unit).toBe(2015);
    const isWrong = (time) => !Number.isNaN(time) && !(Number.isInteger(time) && Math.abs(time) < 2.6e14);
    expect([...mutations([`${count}`], 2, 400)].filter((text) => isWrong(parseTime(text, 'dmy', unit)))).toEqual([]);
  }
});

test('any JSON document gives a list of records, and names that are text', () => {
  const random = seededRandom(3);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const KEYS = ['lat', 'lon', 'columns', 'fields', 'data', 'name', '0', '1', 'features'];
  const madeUp = (depth) => {
    const members = Array.from({ length: depth > 0 ? pick([0, 1, 2, 3]) : 0 }, () => madeUp(depth - 1));
    const object = Object.fromEntries(members.map((member) => [pick(KEYS), member]));
    return pick([null, 1.5, 'lat', members, object, object]);
  };
  for (let round = 0; round < 3000; round++) {
    const document = madeUp(3);
    expect(Array.isArray(recordsOf(document))).toBe(true);
    expect((itemNamesOf(document) ?? []).filter((name) => typeof name !== 'string')).toEqual([]);
  }
});

import { expect, test } from 'vitest';
import { compare, kmeans } from '../../src/index.js';
import { describeClusters } from '../../src/terminal/clusters.js';
import { describeComparison } from '../../src/terminal/compare.js';
import { csv } from '../support/blobs.js';
import { scratch } from '../support/scratch.js';

const { write } = scratch();

function fit(header, rows, options) {
  return kmeans(write('rows.csv', csv(header, rows)), { columns: header, k: 2, ...options });
}

test("centres of columns are in the input's units, beside what sets each cluster apart", async () => {
  const rows = [
    [5000000.25, 10],
    [5000000.25, 10],
    [5000000.25, 10],
    [5000000.75, 50],
  ];
  const text = describeClusters(await fit('northing,delay', rows, { scale: 'standard' }));
  expect(text).toMatch(/^1 +5,000,000\.750* +50\.00 +1 +25\.0% +0 +northing \+1\.7, delay \+1\.7$/m);
});

test('many columns get a table of their own, and are compared by their widest gap', async () => {
  const header = 'a,b,c,d,e,f,g';
  const row = (g) => [1, 1, 1, 1, 1, 1, g];
  const first = await fit(header, [row(10), row(10), row(90)]);
  expect(describeClusters(first)).toMatch(/^centre of +0 +1\n(.*\n){6}g +10\.00 +90\.00$/m);
  const second = await fit(header, [row(10), row(10), row(80)]);
  expect(describeComparison(await compare(first, second))).toMatch(/^1 +1 +10\.00 +g: 90 in A, 80 in B$/m);
});

test('subclusters stand under their cluster', async () => {
  const text = describeClusters(
    await fit(
      'x,y',
      [
        [0, 0],
        [0, 0],
        [1, 0],
        [50, 0],
      ],
      { subclusters: 2 },
    ),
  );
  expect(text.match(/^ *[\d.]+/gm)).toEqual(['0', '  0.0', '  0.1', '1', '  1.0']);
});

test('a position has its attributes in their own units, and its commonest values with their shares', async () => {
  const rows = [
    '48.85,2.35,1000,AA',
    '48.85,2.35,1000,AA',
    '48.85,2.35,1000,',
    '48.85,2.35,1000,AA',
    '40.71,-74.01,20,UA',
  ];
  const file = write('flights.csv', `lat,lon,miles,carrier\n${rows.join('\n')}\n`);
  const text = describeClusters(await kmeans(file, { k: 2, with: 'miles', categories: 'carrier' }));
  expect(text).toMatch(/^0 +48\.8500 +2\.3500 +1,000 +4 .* Paris, France +AA 75%, \(empty\) 25% /m);
});

test('the landmark has a column only where some cluster is wide', async () => {
  const tableOf = async (spread) =>
    describeClusters(await kmeans({ lat: [49.3 - spread, 49.3 + spread], lon: [1.6, 1.6] }, { k: 1 }));
  expect(await tableOf(5)).toMatch(/ landmark +place\n.* Paris, France +Étrépagny, France\n/);
  expect(await tableOf(0.1)).not.toContain('landmark');
});

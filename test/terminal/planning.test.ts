import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { kmeans, sweep } from '../../src/index.js';
import { describeClusters } from '../../src/terminal/clusters.js';
import { describeSweep } from '../../src/terminal/sweep.js';
import { scratch } from '../support/scratch.js';

const { path, write } = scratch();
const orders = write('orders.csv', 'x,y,boxes\n0,3,10\n0,-3,20\n100,4,5\n100,-4,5\n');
const fixed = write('built.csv', 'name,x,y,capacity\n=Old depot,0,0,30\n');
const sites = write('plots.csv', 'name,x,y\nFar,50,50\nMill,100,0\n');
const planning = { columns: 'x,y', minimize: 'distance' };

test('the table and the centres file have each load, mean distance and site', async () => {
  const centers = path('centers.csv');
  const text = describeClusters(
    await kmeans(orders, { ...planning, k: 2, fixed, sites, load: 'boxes', maxRadius: 5, centers }),
  );
  expect(text).toMatch(/ load +capacity +mean distance +radius +site /);
  expect(text).toMatch(/^0 .* 30 +30 +3\.000 +3\.000 +=Old depot \(fixed\) /m);
  expect(text).toMatch(/^1 .* 10 +4\.000 +4\.000 +Mill /m);
  expect(text).toMatch(/^Cost +14 \(sum of distances, euclidean\)\nMean distance +3\.5\nLimits met +100% within 5\n/m);
  expect(readFileSync(centers, 'utf8').split('\n').slice(0, 3)).toEqual([
    'cluster,x,y,size,weight,sse,radius,mean_distance,load,capacity,fixed,site_row,site_name',
    "0,0,0,2,2,18,3,3,30,30,true,1,'=Old depot",
    '1,100,0,2,2,32,4,4,10,,false,2,Mill',
  ]);
});

test('a sweep has the cost and the mean distance against k', async () => {
  const text = describeSweep(await sweep(orders, { ...planning, k: '1..2' }));
  expect(text).toMatch(/^k +cost +mean distance /);
  expect(text).toMatch(/^2 +14\.0+ +3\.50* /m);
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { predict } from '../../src/index.js';
import { packagePath } from '../../src/package-path.js';
import { scratch } from '../support/scratch.js';

const { write } = scratch();
const fixture = (name) => packagePath('test', 'fixtures', name);
const text = readFileSync(fixture('model-1-positions.json'), 'utf8');
const saved = JSON.parse(text);
const predictWith = (model) => predict(model, fixture('model-1.csv'));

test.each(['model-1-positions.json', 'model-1-scaled.json'])('%s still gives its rows their clusters', async (name) => {
  const model = JSON.parse(readFileSync(fixture(name), 'utf8'));
  const { clusters } = await predictWith(fixture(name));
  const essentials = ({ id, center, size, weight, sse, radius }) => ({ id, center, size, weight, sse, radius });
  expect(clusters.map(essentials)).toEqual(model.clusters.map(essentials));
});

test('a model saved with a byte-order mark or as UTF-16 opens', async () => {
  for (const encoding of ['utf8', 'utf16le']) {
    expect((await predictWith(write(`${encoding}.json`, Buffer.from(`\ufeff${text}`, encoding)))).sse).toBe(saved.sse);
  }
});

test.each([
  ['not whole JSON', text.slice(0, 200)],
  ['no "format"', '[]'],
  ['newer than this version', { format: 3 }],
  ['one fit per --by group', { kind: 'series' }],
  ['"distance" is "taxi", which is not one of', { distance: 'taxi' }],
  ['no "distance"', { distance: undefined }],
  ['"kind" is "medoids"', { kind: 'medoids' }],
  ['"unit" is "miles"', { unit: 'miles' }],
  ['"input.kind" is "routes"', { input: { kind: 'routes' } }],
  ['"input.pointOrder" is "xy"', { input: { kind: 'position', pointOrder: 'xy' } }],
  ['"input.preset" is "ships"', { input: { kind: 'position', preset: 'ships' } }],
  ['"scaling.mode" is "log"', { scaling: { mode: 'log', offset: [0, 0], factor: [1, 1] } }],
  ['"clusters" is not a list', { clusters: [] }],
  ['cluster 0 has no "center" of 2 numbers', { clusters: [{ center: [1, null] }] }],
  ['not a latitude and longitude', { clusters: [{ center: [120, 45] }] }],
  ['"scaling" lacks', { scaling: { offset: [0] } }],
])('a damaged model is refused: %s', async (message, change) => {
  const path = write('damaged.json', typeof change === 'string' ? change : JSON.stringify({ ...saved, ...change }));
  await expect(predictWith(path)).rejects.toThrow(message);
});

import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/package-path.js';
import { runRecipe } from '../support/recipes.js';
import { describeWithSharedData, sharedPath } from '../support/requires.js';
import { scratch } from '../support/scratch.js';
import { labelsIn } from './support.js';

const { folder, path, write } = scratch();
const json = (name) => JSON.parse(readFileSync(path(name), 'utf8'));

const CHECKS = {
  'Treatment centres by least travel'(printed) {
    const { clusters, minimize } = json('centres.json');
    expect([minimize, ...clusters.map(({ fixed }) => fixed)]).toEqual([
      'distance',
      true,
      true,
      undefined,
      undefined,
      undefined,
    ]);
    for (const { site } of clusters.slice(2)) expect(site.name).toMatch(/California/);
    expect(printed).toContain('Los Angeles');
  },
  'Territories with equal orders'() {
    const sizes = new Array(12).fill(0);
    for (const { cluster } of labelsIn(path('territories.csv'))) sizes[cluster]++;
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    expect(json('territories.geojson').features).toHaveLength(12);
  },
  'The fewest sites within 50 km of 95% of demand'() {
    const { covered, k } = json('depots.json');
    expect(covered).toBeGreaterThanOrEqual(0.95);
    expect(k).toBeLessThan(30);
  },
};

/** DBpedia's places that are named for the state. */
function towns() {
  const parts = readdirSync(sharedPath('data', 'dbpedia', 'usa')).filter((name) => name.startsWith('part'));
  const lines = parts.flatMap((name) => readFileSync(sharedPath('data', 'dbpedia', 'usa', name), 'utf8').split('\n'));
  return `lat,lon,name\n${lines.filter((line) => /^[^,]+,[^,]+,[\w-]+_California$/.test(line)).join('\n')}\n`;
}

describeWithSharedData('the planning recipes', () => {
  const page = readFileSync(packagePath('docs', 'planning.md'), 'utf8');
  const sections = page.split(/^### /m).slice(1);

  test('are the three that are checked', () => {
    symlinkSync(sharedPath('data', 'arcos', 'california.csv'), path('orders.csv'));
    write('towns.csv', towns());
    expect(sections.map((section) => section.split('\n')[0])).toEqual(Object.keys(CHECKS));
  });

  test.each(sections.map((section) => [section.split('\n')[0], section]))('%s', (title, section) =>
    CHECKS[title](runRecipe(section, folder)),
  );
});

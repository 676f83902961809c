import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../src/package-path.js';
import { runRecipe } from './support/recipes.js';
import { describeWithSharedData, sharedPath } from './support/requires.js';
import { scratch } from './support/scratch.js';

const { folder, path } = scratch();
const text = (name) => readFileSync(path(name), 'utf8');
const lines = (name) => text(name).trimEnd().split('\n');

const RECIPES = {
  'Where does severe hail fall?': {
    data: ['hail-2016.csv', 'hail/hail-2016.csv'],
    check(printed) {
      expect(printed).toMatch(/day\(ZTIME\) .* moved km +size change/);
      expect(printed).toMatch(/^ +3\.2 /m);
      expect(lines('spots.csv')[0]).toMatch(/cluster,cluster_distance,subcluster/);
      expect(text('hail.html')).toMatch(/<html/);
    },
  },
  'Which hail regions are alike in severity?': {
    data: ['hail-2016.csv', 'hail/hail-2016.csv'],
    check(printed) {
      expect(JSON.parse(text('alike.json')).columns).toEqual(['lat', 'lon', 'MAXSIZE', 'SEVPROB']);
      expect(printed).toMatch(/adjusted Rand index 0\.\d{4}/);
      expect(text('alike.html')).toMatch(/<html/);
    },
  },
  'Where should five treatment centres go?': {
    data: ['orders.csv', 'arcos/california.csv'],
    check() {
      expect(lines('sites.csv').filter((line) => /, CA 9\d{4}/.test(line))).toHaveLength(5);
      expect(lines('assigned.csv')).toHaveLength(58_663 + 1);
    },
  },
  'What kinds of flight delay are there?': {
    data: ['flights.csv', 'flights/2008.csv'],
    check(printed) {
      const { k, rows } = JSON.parse(text('chosen.json'));
      expect(printed).toContain(`k = ${k}`);
      expect(printed).toMatch(/DepDelay \+\d/);
      expect(lines('profiles.csv')).toHaveLength(rows.used + 1);
    },
  },
  'Do flight profiles follow the carrier and the airport?': {
    data: ['flights.csv', 'flights/2008.csv'],
    check(printed) {
      expect(printed).toMatch(/WN 100% +[A-Z]{3} \d+%/);
      expect(lines('kinds.csv')).toHaveLength(JSON.parse(text('kinds.json')).rows.used + 1);
    },
  },
  'Does the distance matter for world regions?': {
    data: ['places.csv', 'dbpedia/points.csv'],
    check(printed) {
      expect(printed.match(/adjusted Rand index [01]\.\d{4}/g)).toHaveLength(2);
      expect(printed).toMatch(/A is \S+ lower/);
      expect(existsSync(path('both.png'))).toBe(true);
    },
  },
};

describeWithSharedData('the recipes', () => {
  const sections = readFileSync(packagePath('docs', 'recipes.md'), 'utf8').split(/^## /m).slice(1);

  test.each(sections.map((section) => [section.split('\n')[0], section]))('%s', (title, section) => {
    const { data, check } = RECIPES[title];
    if (!existsSync(path(data[0]))) symlinkSync(sharedPath('data', data[1]), path(data[0]));
    check(runRecipe(section, folder));
  });
});

import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { existingPython } from '../../../bin/setup/python.js';
import { packagePath } from '../../../src/package-path.js';
import { describeIf } from '../../support/requires.js';
import { scratch } from '../../support/scratch.js';
import { fitted, PLACES, priced } from './cases.js';

const REQUIREMENTS = 'test/output/regions/requirements.txt';
const python = existingPython(REQUIREMENTS);
const { path } = scratch();

function check(cases) {
  const input = JSON.stringify(cases.map(({ features: _, ...rest }) => rest));
  const script = packagePath('test', 'output', 'regions', 'check.py');
  return JSON.parse(execFileSync(python, [script], { input, encoding: 'utf8' }));
}

async function faultsOf(make, variants) {
  const cases = [];
  for (const [place, pointsOf] of Object.entries(PLACES)) {
    for (const options of variants) {
      const made = await make(path(`${cases.length}.geojson`), pointsOf(600, cases.length + 1), options);
      const name = `${place} ${JSON.stringify(options)}`;
      cases.push({ ...made, name, tiles: options.regionShape !== 'hull' });
    }
  }
  return check(cases);
}

const each = (name, values, variants) =>
  values.flatMap((value) => variants.map((rest) => ({ [name]: value, ...rest })));

describeIf(python, `run \`node bin/setup/python.js ${REQUIREMENTS}\` to get GeoPandas.`)(
  'GeoPandas finds each row inside its own valid region',
  () => {
    const fits = each('distance', ['great-circle', 'chord', 'euclidean'], each('k', [1, 2, 3, 40], [{}]));

    test('cells', async () => expect(await faultsOf(fitted, fits)).toEqual({}));

    test('hulls', async () => expect(await faultsOf(fitted, each('regionShape', ['hull'], fits))).toEqual({}));

    test('cells under load limits', async () => {
      const limits = [{ k: 2 }, { k: 25 }, { k: 25, pull: 2 }, { k: 12, radii: 2 }, { k: 12, strayEvery: 97 }];
      const variants = each('distance', ['great-circle', 'euclidean'], each('power', [1, 2], limits));
      expect(await faultsOf(priced, variants)).toEqual({});
    });

    test('cells of fits with limits, where rows at one position may part', async () => {
      const heaps = (points) => points.flatMap((point, at) => Array(1 + (at % 40)).fill(point));
      const limits = [{ balance: true }, { balance: true, minimize: 'distance' }, { balance: true, sites: 'rows' }];
      const cases = [];
      for (const place of ['the antimeridian', 'a lattice']) {
        for (const options of limits) {
          for (const touching of [false, true]) {
            const points = touching ? heaps(PLACES[place](60, 2)) : PLACES[place](600, 2);
            const made = await fitted(path(`limits-${cases.length}.geojson`), points, { k: 7, ...options });
            cases.push({ ...made, name: `${place} ${JSON.stringify(options)} ${touching}`, tiles: true, touching });
          }
        }
      }
      expect(check(cases)).toEqual({});
    });

    test('10,000 cells', async () => {
      const points = PLACES['the world'](40_000, 1);
      const made = await fitted(path('many.geojson'), points, { k: 10_000, init: 'random', maxIter: 2 });
      expect(check([{ ...made, name: 'many', tiles: true }])).toEqual({});
    });
  },
);

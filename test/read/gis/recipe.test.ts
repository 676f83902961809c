import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/package-path.js';
import { RUN_JS } from '../../support/cli.js';
import { readInput } from '../../support/dataset.js';
import { gisFile } from '../../support/gis.js';
import { scratch } from '../../support/scratch.js';

const { folder, path, write } = scratch();

/** For a convex ring that runs anticlockwise. */
const holds = (ring, [lat, lon]) =>
  ring
    .slice(1)
    .every(([x, y], at) => (x - ring[at][0]) * (lat - ring[at][1]) >= (y - ring[at][1]) * (lon - ring[at][0]));

test.skipIf(process.platform === 'win32')('the recipe puts each area of a Shapefile in its own territory', async () => {
  write('zips.zip', gisFile('zips.zip'));
  const [, commands] = /```sh\n(.*?)```/s.exec(readFileSync(packagePath('docs', 'gis.md'), 'utf8'));
  const script = `geocluster() { "$NODE" "$RUN_JS" "$@"; }\n${commands}`;
  const env = { ...process.env, NODE: process.execPath, RUN_JS };
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { cwd: folder, env, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  expect(stdout).toContain('EPSG:2263');

  const { features } = JSON.parse(readFileSync(path('territories.geojson'), 'utf8'));
  const { points, keys } = await readInput(path('zips.parquet'), {}, { by: 'cluster' });
  const found = points.map((point) => features.find(({ geometry }) => holds(geometry.coordinates[0], point)));
  expect(points).toHaveLength(24);
  expect(found.map(({ properties }) => String(properties.cluster))).toEqual(keys);
});

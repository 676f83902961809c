// Labels and converted files as pyarrow and GeoPandas read them.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { existingPython } from '../../bin/setup/python.js';
import { convert, kmeans } from '../../src/index.js';
import { fixturePath } from '../support/formats.js';
import { describeIf } from '../support/requires.js';
import { scratch } from '../support/scratch.js';

const REQUIREMENTS = 'test/output/regions/requirements.txt';
const python = existingPython(REQUIREMENTS);
const { path, write } = scratch();

const PRELUDE = `
import sys, geopandas, pyarrow.feather, pyarrow.parquet
table = lambda path: (pyarrow.parquet if path.endswith('parquet') else pyarrow.feather).read_table(path)
frame = lambda path: (geopandas.read_parquet if path.endswith('parquet') else geopandas.read_feather)(path)
for path in sys.argv[1:]: `;

const printed = (statement, paths) =>
  execFileSync(python, ['-c', PRELUDE + statement, ...paths], { encoding: 'utf8' })
    .trim()
    .split('\n');

async function labelled(input, options = {}) {
  const paths = ['parquet', 'arrow'].map((format) => path(`labels.${format}`));
  for (const labels of paths) await kmeans(input, { k: 1, labels, ...options });
  return paths;
}

describeIf(python, `run \`node bin/setup/python.js ${REQUIREMENTS}\` to get GeoPandas.`)('other readers', () => {
  test('pyarrow finds 128-bit integers and durations', async () => {
    const lines = printed(
      'print(*table(path).slice(0, 1).to_pandas().iloc[0, 3:6])',
      await labelled(fixturePath('wide-polars.parquet')),
    );
    expect(lines).toEqual(Array(2).fill(`${-(2n ** 127n)} ${2n ** 128n - 1n} 0 days 00:00:01.500000`));
  });

  test('pyarrow reads the same rows from dictionaries and deltas as from Arrow', async () => {
    const rows = Array.from(
      { length: 140_000 },
      (_, row) => `${(row % 900) / 10},${row / 1e3},${row % 9 ? `n${row % 70}` : ''}\n`,
    );
    const paths = await labelled(write('many.csv', `lat,lon,name\n${rows.join('')}`));
    expect(printed('print(len(table(path)), table(path).equals(table(sys.argv[2])))', paths)).toEqual(
      Array(2).fill('140000 True'),
    );
  });

  test('GeoPandas finds the points of --geometry, and those of a geometry input', async () => {
    const statement = 'print(frame(path).crs.name, frame(path).geometry.iloc[0])';
    const added = await labelled(write('one.csv', 'lat,lon\n52.5,13.4\n'), { geometry: true });
    expect(printed(statement, added)).toEqual(Array(2).fill('WGS 84 (CRS84) POINT (13.4 52.5)'));
    await convert(fixturePath('points-wkb.parquet'), { output: path('converted.arrow'), crs: 'EPSG:4258' });
    for (const line of printed(statement, [path('converted.arrow'), ...(await labelled(path('converted.arrow')))])) {
      expect(line).toMatch(/ETRS89 POINT/);
    }
  });
});

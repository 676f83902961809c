import { mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { DataError, kmeans } from '../../../src/index.js';
import { packagePath } from '../../../src/package-path.js';
import { readInput } from '../../support/dataset.js';
import { seededRandom } from '../../support/random.js';
import { scratch } from '../../support/scratch.js';
import { zip } from '../../support/zip.js';

const { path, write } = scratch();

/** Writes the files under a new folder, and gives its path. */
function tree(name, files) {
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(path(`${name}/${file}`)), { recursive: true });
    write(`${name}/${file}`, content);
  }
  return path(name);
}

const rowAt = (lat) => `lat,lon\n${lat},5.5\n`;
const parquetAt = (lat) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: [
        { name: 'lat', data: [lat], type: 'DOUBLE' },
        { name: 'lon', data: [5.5], type: 'DOUBLE' },
      ],
    }),
  );
const latitudes = async (input, options) => (await readInput(input, options)).points.map(([lat]) => lat);

describe('folders named key=value', () => {
  const files = {
    'year=2016/town=Den%20Haag/part-0.csv': rowAt(51.5),
    'year=2016/town=__HIVE_DEFAULT_PARTITION__/part-0.csv.gz': gzipSync(rowAt(52.5)),
    'year=2017/town=007/part-0.parquet': parquetAt(53.5),
    '_day=1/part-0.csv': rowAt(50.5),
  };
  const folder = tree('hive', files);

  test.each([
    ['a folder', folder],
    ['a glob', `${folder}/**/part-*`],
    ['an archive', write('hive.zip', zip(files))],
  ])('give columns in %s', async (_, input) => {
    const { fields, records } = await readInput(input, { keep: '_day,year,town' }, { records: 'typed' });
    expect(fields).toEqual(['_day:number', 'year:number', 'town:text']);
    expect(records).toEqual([
      [1, '1', null, null],
      [2, null, '2016', 'Den Haag'],
      [3, null, '2016', null],
      [4, null, '2017', '007'],
    ]);
  });

  test('serve --where, --by and labels, also where a shell named each file', async () => {
    const named = Object.keys(files).map((file) => `${folder}/${file}`);
    expect(await latitudes(named, { where: "year = 2016 and town = 'Den Haag'" })).toEqual([51.5]);
    const { groups } = await kmeans(named.slice(0, 3), { k: 1, by: 'year', labels: path('years.csv'), keep: 'year' });
    expect(groups.map(({ key, rows }) => [key, rows.used])).toEqual([
      ['2016', 2],
      ['2017', 1],
    ]);
    expect(readFileSync(path('years.csv'), 'utf8')).toMatch(/^source_row,year,.*\n1,2016,.*\n2,2016,.*\n3,2017,/);
  });

  test("never replace a file's own column", async () => {
    expect(await latitudes(tree('own', { 'LAT=9/a.csv': rowAt(51.5) }))).toEqual([51.5]);
  });
});

describe('a Delta table', () => {
  const START = [{ protocol: { minReaderVersion: 1 } }, { metaData: { configuration: {} } }];
  const commits = (...all) =>
    Object.fromEntries(
      all.map((actions, version) => [
        `_delta_log/${String(version).padStart(20, '0')}.json`,
        actions.map((action) => JSON.stringify(action)).join('\n'),
      ]),
    );
  const add = (file, more) => ({ add: { path: file, ...more } });
  const data = {
    'z=a b/old.parquet': parquetAt(10.5),
    'z=a b/new.parquet': parquetAt(51.5),
    'xy/other.parquet': parquetAt(52.5),
    'uncommitted.parquet': parquetAt(11.5),
  };
  const log = commits(
    [...START, add('z=a%20b/old.parquet'), add('xy/other.parquet', { partitionValues: { z: 'c' } })],
    [add('z=a%20b/new.parquet'), { remove: { path: 'z=a%20b/old.parquet' } }],
  );
  const table = tree('lake/delta', { ...data, ...log });

  test.each([
    ['its folder', table, [52.5, 51.5]],
    ['the folder above', path('lake'), [52.5, 51.5]],
    ['a partition', `${table}/z=a b`, [51.5]],
    ['a glob', `${table}/*/*.parquet`, [52.5, 51.5]],
    ['files that a shell named', [`${table}/z=a b/old.parquet`, `${table}/z=a b/new.parquet`], [51.5]],
    ['an archive', write('delta.zip', zip({ ...data, ...log })), [52.5, 51.5]],
  ])('gives only the rows that its log holds, through %s', async (_, input, expected) => {
    expect(await latitudes(input)).toEqual(expected);
  });

  test('takes partition values from its log', async () => {
    expect(await latitudes(table, { where: "z = 'c'" })).toEqual([52.5]);
  });

  test('starts from its checkpoint when early commits are gone', async () => {
    const { points, notices } = await readInput(packagePath('test', 'fixtures', 'delta-checkpoint'), {
      where: 'year > 0',
    });
    expect(points.map(([lat]) => lat).sort()).toEqual([51.5, 52.5]);
    expect(notices).toContain('version 2');
  });

  test.each([
    ['deletion vectors', commits([...START, add('uncommitted.parquet', { deletionVector: {} })])],
    ['column mapping', commits([...START, { metaData: { configuration: { 'delta.columnMapping.mode': 'id' } } }])],
    ['feature warp', commits([...START, { protocol: { minReaderVersion: 3, readerFeatures: ['warp'] } }])],
    ['outside its folder', commits([...START, add('s3://bucket/a.parquet')])],
    ['lacks its file gone.parquet', commits([...START, add('gone.parquet'), add('uncommitted.parquet')])],
    ['a gap', Object.fromEntries(Object.entries(log).slice(1))],
  ])('is refused for %s', async (message, files) => {
    const folder = tree(message.replaceAll(/\W/g, '-'), { ...data, ...files });
    await expect(readInput(folder)).rejects.toThrow(new RegExp(`Delta table.*${message}`));
  });

  test('with a damaged log gives a clear error or rows, and never a crash', async () => {
    const random = seededRandom(5);
    const [name, text] = Object.entries(log)[0];
    for (let round = 0; round < 60; round++) {
      const changed = Buffer.from(text);
      changed[Math.floor(random() * changed.length)] = 32 + Math.floor(random() * 95);
      const outcome = await latitudes(tree('damaged', { ...data, ...log, [name]: changed })).catch((error) => error);
      if (Array.isArray(outcome)) expect(outcome).toContain(51.5);
      else expect(outcome).toBeInstanceOf(DataError);
    }
  });
});

test.each([
  ['Iceberg', { 'metadata/v1.metadata.json': '{}', 'data/y=1/a.parquet': parquetAt(1.5) }, '/data'],
  ['Hudi', { '.hoodie/hoodie.properties': '', 'asia/india/a.parquet': parquetAt(1.5) }, '/*/*/*.parquet'],
])('a table of %s is refused by name', async (name, files, part) => {
  const table = tree(name, files);
  for (const input of [table, table + part]) await expect(readInput(input)).rejects.toThrow(`${name} table`);
});

test.each(['csv', 'geojson', 'parquet'])('the centres in a --split folder of %s are not rows', async (splitFormat) => {
  const split = path(`split-${splitFormat}`);
  await kmeans({ lat: [1, 2, 50, 51], lon: [1, 2, 5, 6] }, { k: 2, split, splitFormat });
  for (const input of [split, `${split}/*`]) expect((await readInput(input)).rows.read).toBe(4);
});

describe('unlike tables', () => {
  const GTFS = {
    'agency.txt': 'agency_id,agency_name\n1,Trams\n',
    'shapes.txt': 'shape_id,shape_pt_lat,shape_pt_lon\n1,52.5,5.5\n',
    'stops.txt': 'stop_id,stop_lat,stop_lon\n1,51.5,5.5\n',
  };
  const feed = write('feed.zip', zip(GTFS));

  test('a GTFS feed gives its stops, packed or not, and says so', async () => {
    for (const input of [feed, tree('feed', GTFS)]) {
      const { points, notices } = await readInput(input);
      expect(points).toEqual([[51.5, 5.5]]);
      expect(notices).toContain(`${input}/stops.txt`);
    }
  });

  test('archive.zip/member picks a file, a folder, a glob or a member of a member', async () => {
    expect(await latitudes(`${feed}/shapes.txt`)).toEqual([52.5]);
    const nested = write('nested.zip', zip({ 'a/1.csv': rowAt(50.5), 'a/2.csv': rowAt(53.5), 'feed.zip': zip(GTFS) }));
    expect(await latitudes(`${nested}/a`)).toEqual([50.5, 53.5]);
    expect(await latitudes(`${nested}/*/2.csv`)).toEqual([53.5]);
    expect(await latitudes(`${nested}/feed.zip/shapes.txt`)).toEqual([52.5]);
    await expect(readInput(`${feed}/stop.txt`)).rejects.toThrow(/no member stop\.txt.*stops\.txt/);
  });

  test('a Darwin Core archive gives the table that its descriptor locates, and not its verbatim copy', async () => {
    const table = (kind, name) =>
      `<${kind} a="b"><files><location>${name}</location></files><field term="dwc/decimalLatitude"/></${kind}>`;
    const rows = 'id\tdecimalLatitude\tdecimalLongitude\n1\t51.5\t5.5\n';
    const meta = `<archive>${table('extension', 'verbatim.txt')}${table('core', 'occurrence.txt')}</archive>`;
    const files = { 'meta.xml': meta, 'occurrence.txt': rows, 'verbatim.txt': rows, 'rights.txt': 'Free to all.' };
    expect(await latitudes(write('birds.zip', zip(files)))).toEqual([51.5]);
  });

  const SHOP = { 'orders.csv': 'order,item,price\n1,tea,4\n', 'shops.csv': 'name,lat,lon\na,51.5,5.5\n' };

  test('any other archive gives the one table that has positions', async () => {
    const { points, notices } = await readInput(write('shop.zip', zip(SHOP)));
    expect(points).toEqual([[51.5, 5.5]]);
    expect(notices).toMatch(/Left out.*orders\.csv/);
  });

  test('two such tables are an error whose remedy works', async () => {
    const archive = write('two.zip', zip({ ...SHOP, 'vans.csv': 'van,latitude,longitude\n1,52.5,5.5\n' }));
    const { message } = await readInput(archive).catch((error) => error);
    expect(await latitudes(/ or (\S+)\.$/.exec(message)[1])).toEqual([52.5]);
  });

  test('a numbered part with no positions is an error, never left out', async () => {
    const parts = tree('years', { '2015.csv': SHOP['shops.csv'], '2016.csv': SHOP['orders.csv'] });
    await expect(readInput(parts)).rejects.toThrow('2016.csv');
  });
});

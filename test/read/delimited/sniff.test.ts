import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { ColumnTypeChanged } from '../../../src/read/reader.js';
import { describeWithSharedData, sharedPath } from '../../support/requires.js';
import { pathSource, readTable } from './support.js';

const CLEAN = 'name,lat,lon\nKöln,50.94,6.96\n"Paris, FR",48.85,2.35\nLima,-12.05,-77.04\n';
const ROWS = [
  ['Köln', 50.94, 6.96],
  ['Paris, FR', 48.85, 2.35],
  ['Lima', -12.05, -77.04],
];
const separated = (mark) => CLEAN.replace(/,(?! )/g, mark);
const below = (lines) => CLEAN.replace('\n', `\n${lines}\n`);
const own = (text, options) => readTable(text, { as: 'own', ...options });

describe('a table saved another way gives the same names and rows', () => {
  test.each([
    ['semicolons', separated(';')],
    ['tabs', separated('\t')],
    ['pipes', separated('|')],
    ['runs of spaces', separated('  \t ').replace(/^/gm, '  ')],
    ['a space after each comma', separated(', ')],
    ['decimal commas', separated(';').replaceAll('.', ',')],
    ['decimal commas in quotes', CLEAN.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"')],
    ['every cell in quotes', CLEAN.replace(/"[^"]*"|[^,\n]+/g, (cell) => (cell[0] === '"' ? cell : `"${cell}"`))],
    ['CR LF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR CR LF', CLEAN.replaceAll('\n', '\r\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['no last line end', CLEAN.trim()],
    ['a DOS end mark', `${CLEAN}\x1a`],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', iconv.encode(`\ufeff${CLEAN}`, 'utf-16le')],
    ['big-endian UTF-16 with no mark', iconv.encode(CLEAN, 'utf-16be')],
    ['UTF-32', iconv.encode(`\ufeff${CLEAN}`, 'utf-32le')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
    ['a sep= line', `sep=^\n${separated('^')}`],
    ['a title', `Cities of the world, 2020\n\n${CLEAN}`],
    ['a title padded with commas', `Cities,,\n,,\n${CLEAN}`],
    ['export details', `Exported:,2020-01-02\nRows,3\nBy,Ann,Sales\n${CLEAN}`],
    ['export details with numbers', `Report,2020,\nScale,1.5,2.5\nBy,Ann,7\n${CLEAN}`],
    ['padding with zeros', `${CLEAN}${'\0'.repeat(99)}`],
    ['group names', `Place,Position,\n${CLEAN}`],
    ['units', below(',deg,deg')],
    ['units that are dashes', below(',-,-')],
    ['a ruled line', below('----,---,---')],
    ['comments', `# it's "odd, a, b\n${below('#note')}# end\n`],
    ['a long preamble', '# about, this, file\n'.repeat(900) + CLEAN],
    ['a header that is a comment', `#Some words.\n#More, words, here.\n#${CLEAN}`],
    ['blank rows', `\n${below('\n  \n,,\n"","",""')},,\n\n`],
    ['an empty last column', CLEAN.replaceAll('\n', ',\n')],
    ['a comma after each row', below('').replace(/(\d)\n/g, '$1,\n')],
    ['a code fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
    ['the header again', CLEAN.replace('Lima', '\ufeffname,lat,lon\nLima')],
    ['typographic minus signs', CLEAN.replaceAll('-', '−')],
  ])('%s', async (_, content) => {
    const { names, rows, malformed } = await own(content);
    expect({ names, rows, malformed }).toEqual({ names: ['name', 'lat', 'lon'], rows: ROWS, malformed: [] });
  });

  test.each([
    ['windows-1251', 'Москва столица'],
    ['shift_jis', '東京都の表参道'],
    ['gbk', '北京市的一个地方'],
    ['euc-kr', '서울특별시 대한민국'],
  ])('text in %s is recognised, with a notice', async (encoding, name) => {
    const { rows, said } = await readTable(iconv.encode(`name|x\n${`${name}|1\n`.repeat(5)}`, encoding));
    expect(rows[4]).toEqual([name, '1']);
    expect(said).toEqual([expect.stringContaining('--encoding')]);
  });

  test('a stray byte in UTF-8 is mended, with a warning', async () => {
    const { rows, said } = await readTable(
      Buffer.concat([Buffer.from(`${CLEAN}Zürich,1,2\n`), Buffer.from('l\x92a,1,2\n', 'latin1')]),
    );
    expect(rows.slice(3).map(([name]) => name)).toEqual(['Zürich', 'l’a']);
    expect(said).toEqual([expect.stringContaining('--encoding')]);
  });
});

describe('the header', () => {
  test.each([
    ['1.5,2.5\n3.5,4.5\n', ['column_1', 'column_2'], 2],
    ['1.5,2.5', ['column_1', 'column_2'], 1],
    ['NaN,NaN\n1.5,2.5\n3.5,4.5\n', ['column_1', 'column_2'], 3],
    ['abc,2.5\n1.5,2.5\n3.5,4.5\n', ['column_1', 'column_2'], 3],
    ['My own points\n1.5 2.5\n3.5 4.5\n', ['column_1', 'column_2'], 2],
    ['48,85;2,35\n48,86;2,36\n', ['column_1', 'column_2'], 2],
    ['# made by hand\n# lat lon\n1.5 2.5\n', ['lat', 'lon'], 1],
    ['lat,lon\n', ['lat', 'lon'], 0],
    ['lat,lon\nabc,def\n1,2\n', ['lat', 'lon'], 2],
    ['x,y\nabc,def\n1,2\n', ['x', 'y'], 2],
    ['x,y\n,\nNA,NA\n1,2\n', ['x', 'y'], 2],
    ['x,y\nabc,def\nghi,jkl\n1,2\n3,4\n5,6\n', ['x', 'y'], 5],
    ['name,x,y\nLong Beach,abc,def\nb,1,2\nc,3,4\n', ['name', 'x', 'y'], 3],
    [',x,y\nfoo,abc,def\nb,1,2\nc,3,4\n', ['column_1', 'x', 'y'], 3],
    ['Station,Zurich\nElevation,408\n\nx,y\n1.5,2.5\n3,4\n', ['x', 'y'], 2],
    ['name,x\na,1\nb,2\n\nc,abc\nd,3\n', ['name', 'x'], 4],
    ['x\n0\n1\nNaN\n', ['x'], 3],
    ['x\n1,5\n2,5\n', ['x'], 2],
    ['geom\nPOINT (1 2)\nPOINT (3 4)\n', ['geom'], 2],
    ['city,state\nNew York,NY\nEl Paso,TX\n', ['city', 'state'], 2],
    ['land,2019,2020\nPeru,5,6\nChad,7,8\n', ['land', '2019', '2020'], 2],
    [`0,1\n${'1.5,2.5\n'.repeat(9)}`, ['column_1', 'column_2'], 9],
    [',0,1\n0,1.5,2.5\n', ['column_1', 'column_2', 'column_3'], 1],
    ['0,1\n2,3\n4,5\n6,7\n', ['column_1', 'column_2'], 4],
    [',a,a,a_2\n0,1,2,3\n', ['column_1', 'a', 'a_3', 'a_2'], 1],
    ['#,x\n1,2\n', ['#', 'x'], 1],
    ['"x" "y"\n"1" 1.5 2.5\n"2" 3.5 4.5\n', ['column_1', 'x', 'y'], 2],
  ])('of %j is %j', async (text, names, count) => {
    const table = await readTable(text);
    expect([table.names, table.rows.length, table.malformed]).toEqual([names, count, []]);
  });

  test('is found above many rows with no values, and a ragged first row is no title', async () => {
    expect((await readTable(`name,x\n${'a,\n'.repeat(300)}${'b,1\n'.repeat(99)}`)).names).toEqual(['name', 'x']);
    expect((await readTable('1.5,2.5,New,York\n3.5,4.5,Rome\n5.5,6.5,Oslo\n')).malformed[0][0]).toBe(1);
  });

  test('follows the flags', async () => {
    expect((await readTable('1,2\n3,4\n', { header: true })).names).toEqual(['1', '2']);
    expect((await readTable('a,b\n3,4\n', { header: false })).rows.length).toBe(2);
    expect((await readTable('a::b\n3:0::4\n', { delimiter: '::' })).rows).toEqual([['3:0', '4']]);
    expect((await readTable(iconv.encode('a\nKöln\n', 'cp850'), { encoding: 'cp850' })).rows).toEqual([['Köln']]);
    await expect(readTable('a\n', { encoding: 'klingon' })).rejects.toThrow(/--encoding klingon/);
  });

  test('is kept when the rows do not fit it, so that they are not misread', async () => {
    const { rows, malformed } = await readTable('lat,lon\n48,85,2,35\n48,86,2,36\n');
    expect(rows).toEqual([]);
    expect(malformed[0]).toEqual([2, '4 fields where the header has 2', '48,85,2,35']);
  });

  test('a preset may give the names, and a delimiter for each line', async () => {
    const layout = { names: ['a', 'b', 'c'], delimiterAt: 2, quoting: false };
    expect((await readTable('My log\n10,"x|,1\n20|y,z|2\n', { layout })).rows).toEqual([
      ['10', '"x|', '1'],
      ['20', 'y,z', '2'],
    ]);
  });
});

describe('rows', () => {
  test('that start with # are kept when they are data', async () => {
    expect((await readTable('a,b\nx,1\n#1 Store,2\n#ff0000,3\n')).rows.length).toBe(3);
    const { rows, said } = await readTable('a,b\n1,1\n#N/A,2\n#3,3\n4,4\n5,5\n');
    expect(rows.map(([cell]) => cell)).toEqual(['1', '#N/A', '4', '5']);
    expect(said).toEqual([expect.stringMatching(/line 4.*comments/)]);
  });

  test('that are short are malformed, unless many leave out text at their end', async () => {
    expect((await readTable('x,y,note\n1,2,a\n3,4\n5,6,b\n')).malformed).toEqual([
      [3, '2 fields where the header has 3', '3,4'],
    ]);
    expect((await readTable(`x,y,note\n${'1,2,a\n3,4\n3,4\n'.repeat(3)}`)).rows[1]).toEqual(['3', '4', '']);
    expect((await readTable(`x,y,z\n${'1,2,3\n3,4\n1,2,3\n'.repeat(3)}`)).malformed.length).toBe(3);
  });

  test('of totals are set aside, but a place called Total is not', async () => {
    expect((await own(`${CLEAN}Total,87.74,-67.73\n\n`)).malformed).toEqual([
      [5, 'a totals row', 'Total,87.74,-67.73'],
    ]);
    expect((await own('x,y\n1,2\n3,4\nTotal,6\n')).rows).toEqual([
      [1, 2],
      [3, 4],
    ]);
    expect((await own(`${CLEAN}Total,45.1,3.2\n`)).rows.length).toBe(4);
  });

  test('keep bare quotes, and take backslash escapes where the file has them', async () => {
    expect((await readTable('a,b\n5" pipe,"Big" Apple\n"c:\\",x\n')).rows).toEqual([
      ['5" pipe', '"Big" Apple'],
      ['c:\\', 'x'],
    ]);
    expect((await readTable('a,b\n"say \\"hi\\", ok",1\n')).rows).toEqual([['say "hi", ok', '1']]);
  });

  test('that two stray quotes would swallow are pointed out', async () => {
    expect((await readTable('a,b\nv,0\n"x,1\ny,2\nz",3\n')).said).toEqual([
      expect.stringMatching(/stray quotes.*--quote/),
    ]);
  });
});

describe('types', () => {
  const late = (first, last) => `id,x\n${`${first},1\n`.repeat(500)}${last},1\n`;

  test('lose nothing', async () => {
    const { types } = await own(
      'a,b,c,d,e,f\n1.5,07009,12345678901234567,2020-01-02T03:04:05Z,,2020-01-02 03:04:05.123456\nNA,1,1,,,\n',
    );
    expect(types).toEqual(['number', 'text', 'text', 'time', 'text', 'text']);
  });

  test.each([
    ['8701', '07009'],
    ['1', 'A1'],
    ['1', '9007199254740993'],
    ['1', '+49'],
    ['2020-01-02', '2020-01-02 03:04:05.0001'],
    ['2020-01-02', '20200102030405'],
  ])('change when %s is followed late by %s', async (first, last) => {
    await expect(own(late(first, last))).rejects.toEqual(new ColumnTypeChanged([0]));
    expect((await readTable(late(first, last))).rows.at(-1)).toEqual([last, '1']);
  });

  test('a comma that could be either mark is settled by other numbers, or names the flag', async () => {
    const numbers = async (text, options) => (await readTable(text, { as: 'number', ...options })).rows[0];
    expect(await numbers('a;b\n1,234;2,5\n')).toEqual([1.234, 2.5]);
    expect(await numbers('a;b\n1,234;2.5\n')).toEqual([1234, 2.5]);
    expect(await numbers('a;b\n1.234;2,5\n')).toEqual([1234, 2.5]);
    expect(await numbers('a;b\n1,234;2\n', { decimal: ',' })).toEqual([1.234, 2]);
    await expect(numbers('a;b\n1,234;2\n')).rejects.toThrow(/column "a": 1,234.*--decimal/);
    await expect(numbers('a;b\n1.955;1\n735;1\n1.000;1\n2.003;1\n')).rejects.toThrow(/1.955.*thousands point/);
    expect((await readTable('a;b\n48,857;2,352\n', { as: 'latitude' })).rows).toEqual([[48.857, 2.352]]);
  });

  test('the order of dates is settled by any row, or names the flag', async () => {
    const requests = [{ field: 0, as: 'time' }];
    expect((await readTable(late('01/02/2020', '01/13/2020'), { requests })).rows[0]).toEqual([Date.UTC(2020, 0, 2)]);
    await expect(readTable(late('01/02/2020', '01/03/2020'), { requests })).rejects.toThrow(
      /column "id".*--date-order/,
    );
  });
});

describeWithSharedData('real files', () => {
  test.each([
    ['arcos/california.csv', 58663, 5, 'BUYER_CITY'],
    ['arcos/itemized.tsv', 4, 42, 'REPORTER_DEA_NO'],
    ['flights/DelayedFlights.csv', 23, 30, 'column_1'],
    ['ground-truth/a1.txt', 3000, 2, 'column_1'],
    ['ground-truth/s1-gt.txt', 15, 2, 'column_1'],
    ['hail/hail-2016.csv', 16381, 10, 'ZTIME'],
    ['synthetic/sample_geo.txt', 9970, 3, 'Latitude'],
    ['wild/Ladesaeulenregister.csv', 292, 26, 'Betreiber'],
    ['wild/Meteorite_Landings.csv', 45716, 8, 'name'],
    ['wild/dms_rnv_coordinates.csv', 12, 2, 'Latitude'],
    ['wild/nyc_subway_wkt.csv', 473, 6, 'column_1'],
    ['wild/usgs_all_month.csv', 11413, 22, 'time'],
    ['wild/velib-emplacement-des-stations.csv', 1468, 4, 'Identifiant station'],
  ])('%s', async (file, count, width, first) => {
    const { rows, names, malformed, said } = await readTable(pathSource(sharedPath('data', file)), { requests: [] });
    expect([rows.length, names.length, names[0], malformed, said]).toEqual([count, width, first, [], []]);
  });
});

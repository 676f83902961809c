import { crc32, deflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { DataError } from '../../../src/errors.js';
import { openXlsx } from '../../../src/read/xlsx/open.js';
import { testContext } from '../../support/context.js';
import { cellsOf, columnsOf, fixture, mutations, openBytes } from '../../support/formats.js';
import { scratch } from '../../support/scratch.js';

const { write } = scratch();
const open = (bytes, settings) => openBytes(openXlsx, bytes, { ...settings, path: write('book.xlsx', bytes) });

const packed = (...fields) =>
  Buffer.concat(fields.map(([size, value]) => Buffer.from(Uint32Array.of(value).buffer, 0, size)));

function zip(parts) {
  const body = [];
  const directory = [];
  for (const [name, content] of Object.entries(parts)) {
    const [bytes, stored] = [Buffer.from(content), deflateRawSync(content)];
    const entry = packed(
      [2, 20],
      [2, 0],
      [2, 8],
      [4, 0],
      [4, crc32(bytes)],
      [4, stored.length],
      [4, bytes.length],
      [4, name.length],
    );
    const offset = Buffer.concat(body).length;
    directory.push(packed([4, 0x02014b50], [2, 20]), entry, Buffer.alloc(10), packed([4, offset]), Buffer.from(name));
    body.push(packed([4, 0x04034b50]), entry, Buffer.from(name), stored);
  }
  const [start, size] = [body, directory].map((pieces) => Buffer.concat(pieces).length);
  const count = [2, Object.keys(parts).length];
  return Buffer.concat([
    ...body,
    ...directory,
    packed([4, 0x06054b50], [4, 0], count, count, [4, size], [4, start], [2, 0]),
  ]);
}

function workbook(rows, { properties = '', styles = '', strings = '', merges = [] } = {}) {
  const link = (kind) => `<Relationship Id="${kind}" Type="x/${kind}" Target="/xl/${kind}.xml"/>`;
  return zip({
    'xl/workbook.xml': `<workbook>${properties}<sheets><sheet name="S" r:id="worksheet"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${['worksheet', 'styles', 'sharedStrings'].map(link).join('')}</Relationships>`,
    'xl/styles.xml': `<styleSheet>${styles}</styleSheet>`,
    'xl/sharedStrings.xml': `<sst>${strings}</sst>`,
    'xl/worksheet.xml': `<worksheet><sheetData>${rows}</sheetData>${merges.map((range) => `<mergeCell ref="${range}"/>`).join('')}</worksheet>`,
  });
}

const cell = (value) =>
  value === null
    ? '<c/>'
    : typeof value === 'number'
      ? `<c><v>${value}</v></c>`
      : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const sheetOf = (rows, parts) => workbook(rows.map((row) => `<row>${row.map(cell).join('')}</row>`).join(''), parts);

test('a merged cell counts for each of its rows, and a merged name for each of its columns', async () => {
  const rows = [
    ['year', 'Latitude', null],
    [null, 'deg', 'min'],
    [2016, 46, 15],
    [null, 47, 45],
    [2017, 48, 5],
  ];
  const reader = await open(sheetOf(rows, { merges: ['A1:A2', 'B1:C1', 'A3:A4'] }));
  expect(await columnsOf(reader, 'number')).toEqual({
    year: [2016, 2016, 2017],
    'Latitude deg': [46, 47, 48],
    'Latitude min': [15, 45, 5],
  });
});

test('years are a header, and a last row of sums is no row', async () => {
  const rows = [
    ['state', 2019, 2020],
    ['a', 15, 1],
    ['b', 20, 2],
    ['c', 70, 4],
    ['Nationwide', 105, 7],
    ['Source: census'],
  ];
  expect(await columnsOf(await open(sheetOf(rows)), 'text')).toMatchObject({
    state: ['a', 'b', 'c'],
    2020: ['1', '2', '4'],
  });
});

test("finds openpyxl's table behind a cover sheet, between titles and a note", async () => {
  const context = testContext();
  const reader = await open(fixture('sites.xlsx'), { context });
  expect(await columnsOf(reader, 'own')).toEqual({
    name: ['A & B', 'C', 'D'],
    zip: ['07009', '10001', null],
    lat: ['40.5', "41°30'N", '42'],
    lon: ['-74.25', null, '-73'],
    seen: ['2024-02-29T12:30:15Z', '1999-12-31T00:00:00Z', null],
    open: ['true', 'false', null],
  });
  expect(await cellsOf(reader, 'lat', 'latitude')).toEqual([40.5, 41.5, 42]);
  const { value: batch } = await reader.read([]).next();
  expect([0, 1, 2].map(batch.locate)).toEqual([5, 7, 8]);
  expect(context.notices).toEqual(['input: reading the sheet "Sites". For another (About), give --sheet.']);
});

test('--sheet takes a name or a number, and lists the sheets when there is no such one', async () => {
  const sheet = async (sheet) => (await open(fixture('sites.xlsx'), { options: { sheet } })).guesses[0].value;
  expect([await sheet('about'), await sheet('2')]).toEqual(['About', 'Sites']);
  await expect(sheet('x')).rejects.toThrow('has no sheet "x". Its sheets are About, Sites.');
});

test.each([
  [
    'no header',
    [
      [1.5, 2.5],
      [3, 4],
    ],
    ['column_1', 'column_2'],
    2,
  ],
  ['a title and no header', [['Title'], [1.5, 2.5], [3, 4]], ['column_1', 'column_2'], 2],
  [
    'one row of data',
    [
      ['lat', 'lon'],
      [3, 4],
    ],
    ['lat', 'lon'],
    1,
  ],
  [
    'years for names',
    [
      ['lat', 'lon', 2019, 2020, 2021],
      [1, 2, 3, 4, 5],
      [1, 2, 3, 4, 5],
    ],
    ['lat', 'lon', '2019', '2020', '2021'],
    2,
  ],
  [
    'a title with a number',
    [
      ['Year', 2024],
      ['name', 'lat', 'lon'],
      ['a', 1, 2],
      ['b', 1, 2],
    ],
    ['name', 'lat', 'lon'],
    2,
  ],
  [
    'a title of two cells',
    [
      ['Source:', 'NOAA'],
      ['lat', 'lon'],
      [1, 2],
      [1, 2],
      [1, 2],
    ],
    ['lat', 'lon'],
    3,
  ],
  [
    'a first row with words',
    [
      ['lat', 'lon'],
      ['tbd', 'tbd'],
      [1, 2],
      [1, 2],
      [1, 2],
    ],
    ['lat', 'lon'],
    4,
  ],
  ['a first row with nothing but a name', [['name', 'lat', 'lon'], ['a'], ['b', 1, 2]], ['name', 'lat', 'lon'], 2],
  [
    'an unnamed index',
    [
      [null, 'lat', 'lon'],
      [0, 1, 2],
    ],
    ['column_1', 'lat', 'lon'],
    1,
  ],
  [
    'numbers stored as text',
    [
      ['lat', 'lon'],
      ['1,5', '2,5'],
      ['3', '4'],
    ],
    ['lat', 'lon'],
    2,
  ],
  [
    'a late row of words, and no header',
    [
      [1, 2],
      ['x', 'y'],
      [1, 2],
      [1, 2],
    ],
    ['column_1', 'column_2'],
    4,
  ],
])('%s', async (_, rows, names, count) => {
  const reader = await open(sheetOf(rows));
  expect([reader.fields.map((field) => field.name), reader.preview.length]).toEqual([names, count]);
});

test('a last row of totals is no point, but a place called Total is', async () => {
  const rows = (last) => open(sheetOf([['name', 'lat', 'lon'], ['a', 1, 2], ['b', 3, 4], last]));
  expect((await rows(['Total', 4, 6])).preview).toHaveLength(2);
  expect((await rows(['Total', 40, 60])).preview).toHaveLength(3);
});

test('formats tell dates and clocks from numbers, in both date systems', async () => {
  const codes = ['dd/mm/yyyy', 'h:mm AM/PM', '0.0 &quot;days&quot;', '[Red]0.00', '[h]:mm', '0.00E+00'];
  const formats = codes.map((code, index) => `<numFmt numFmtId="${164 + index}" formatCode="${code}"/>`);
  const ids = [14, ...codes.map((_, index) => 164 + index)].map((id) => `<xf numFmtId="${id}"/>`);
  const styles = `<numFmts>${formats.join('')}</numFmts><cellStyleXfs><xf/></cellStyleXfs><cellXfs>${ids.join('')}</cellXfs>`;
  const row = `<row>${[45351, 1, 0.75, 2, 3, 4, 5].map((value, style) => `<c s="${style}"><v>${value}</v></c>`).join('')}</row>`;
  const first = async (properties) =>
    (await open(workbook(row, { styles, properties }), { options: { header: false } })).preview[0];
  expect(await first('')).toEqual(['2024-02-29T00:00:00Z', '1900-01-01T00:00:00Z', '18:00:00', '2', '3', '4', '5']);
  expect((await first('<workbookPr date1904="1"/>')).slice(0, 2)).toEqual([
    '2028-03-01T00:00:00Z',
    '1904-01-02T00:00:00Z',
  ]);
});

test('reads prefixed XML, saved formula values, escapes, and strings without their pronunciation', async () => {
  const strings = '<si><t>東京</t><rPh><t>トウキョウ</t></rPh></si>';
  const cells = `<x:c t='s'><x:v>0</x:v></x:c><x:c><x:f>1+1</x:f><x:v>2</x:v></x:c><x:c t="str"><x:v>a_x000A_&#66;</x:v></x:c>`;
  const reader = await open(workbook(`<x:row>${cells}</x:row>`, { strings }), { options: { header: false } });
  expect(reader.preview).toEqual([['東京', '2', 'a\nB']]);
});

test('a sheet that expands past the limit is refused, and one below it is read', async () => {
  const padded = (size) => open(workbook(`<row>${cell(1)}</row>${' '.repeat(size)}`));
  expect((await padded(2 ** 22)).preview).toEqual([['1']]);
  await expect(padded(2 ** 25)).rejects.toThrow('expands to over 200 times its stored size');
});

test('a workbook with changed bytes gives a sentence or the very same cells', async () => {
  const whole = await columnsOf(await open(fixture('sites.xlsx')));
  let refused = 0;
  for (const bytes of mutations(fixture('sites.xlsx'), Number(process.env.MUTATIONS ?? 100), 3)) {
    const outcome = await open(bytes).then(columnsOf, (error) => error);
    if (outcome instanceof DataError) refused++;
    else expect(outcome).toEqual(whole);
  }
  expect(refused).toBeGreaterThan(20);
});

test('a sheet with changed XML gives a sentence or a table', async () => {
  const rows = Buffer.from(
    `<row r="1"><c r="A1" t="s"><v>0</v></c></row><row r="2"><c r="A2" s="0"><v>45351.5</v></c></row>`,
  );
  const styles = '<cellXfs><xf numFmtId="14"/></cellXfs>';
  for (const changed of mutations(rows, 100, 4)) {
    const book = workbook(Buffer.from(changed).toString(), { styles, strings: '<si><t>a</t></si>' });
    const outcome = await open(book).then(columnsOf, (error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(DataError);
    else expect(Object.keys(outcome).length).toBeGreaterThan(0);
  }
});

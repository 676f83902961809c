import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../support/random.js';
import { lines, runner } from '../../support/remedy.js';
import { scratch } from '../../support/scratch.js';

const run = runner(scratch());
const used = async (text, options) => (await run(text, options)).used;

describe('a first line of numbers', () => {
  const rows = 'a,21.5,20.1,15.2\nb,22.5,20.3,15.4\nc,22.0,20.2,15.3\n';
  test.each([
    'state,2018,2019,2020',
    ',0,1,2',
    'Lake,0,5,20',
    'Probe,400.5,402.1,403.8',
    'shop,202001,202002,202003',
    'shop,2020-01-31,2020-02-29,2020-03-31',
  ])('is a header in %s', async (header) => {
    expect(await run(`${header}\n${rows}`, { columns: '2,3' })).toMatchObject({ used: 3, warnings: '' });
  });

  test('is a header when --columns names it', async () => {
    expect((await run('Land,2019,2020\nA,2011,2050\nB,2013,2052\n', { columns: '2019' })).center).toEqual([2012]);
    expect((await run('0,1\n3,7\n5,9\n', { columns: '0,1' })).center).toEqual([4, 8]);
  });

  test.each([
    '1,2,3\n4,5,6\n7,8,9\n',
    '0,1\n1,0\n5,5\n',
    'a,1990,1995\nb,1980,2001\nc,1975,1999\n',
    'a,1,2,4\nb,90,90,90\nc,91,91,91\n',
  ])('is a row in %j', async (text) => expect(await used(text, { columns: '2' })).toBe(3));
});

describe('totals', () => {
  const table = 'name,n,m\na,15,1\nb,20,2\nc,30,3\nd,40,4\n';
  const long = `name,n,m\n${lines(3000, (row) => `r${row},${row % 5},2`)}`;
  test.each([
    'Kaikki,105,10\n',
    ',105,10\n',
    'Österreich,105,10\n\n',
    'Nationwide,105,10\n,,\nSource: census,,\n',
    'Nationwide,105,10\nSource: census\n',
    'Total,105,10\nAverage,26.25,2.5\n',
  ])('are left out in %j', async (ending) => {
    expect(await used(table + ending, { columns: 'n' })).toBe(4);
    const scaled = ending.replace('105,10', '6000,6000');
    expect(await used(long + scaled, { columns: 'n' })).toBe(3000);
  });

  test.each([
    'name,n\na,1\nb,2\nc,3\n',
    'name,n,m\na,100,1000\nb,200,2000\nc,300,3000\n',
    'name,n\nShell,12\nEsso,31\nTotal,17\n',
  ])('are not seen in %j', async (text) => {
    expect(await run(text, { columns: 'n' })).toMatchObject({ used: 3, warnings: '' });
  });
});

describe('quotes', () => {
  const table = (delimiter, names) =>
    [['name', 'lat', 'lon'], ...names.map((name) => [name, 50.5, 12.5])]
      .map((row) => `${row.join(delimiter)}\n`)
      .join('');

  test.each(['\t', '|', ';', ','])('that stray swallow no rows between %j', async (delimiter) => {
    expect(await used(table(delimiter, ['"Mill', 'pond', 'depth 9"', 'hill']))).toBe(4);
  });

  test('that stray late in a text with tabs swallow no rows', async () => {
    const names = Array.from({ length: 900 }, (_, row) => ({ 700: '"Mill', 800: '9"' })[row] ?? 'pond');
    expect(await used(table('\t', names))).toBe(900);
  });

  test('may still enclose a line break', async () => {
    expect(await used(table('\t', ['"Old\nMill"', 'pond']))).toBe(2);
  });

  test('may be single, or what --quote says', async () => {
    expect(await used(table(',', ["'a, b'", "'c'"]))).toBe(2);
    expect(await used(table(',', ['~a, b~', 'c']), { quote: '~' })).toBe(2);
  });

  test('a spare last name in the header is empty', async () => {
    expect((await run('id\tlat\tlon\tkind\tnote\n1\t50.5\t12.5\ta\n2\t50.5\t12.5\tb\n')).center[0]).toBeCloseTo(50.5);
  });
});

describe('aligned text', () => {
  const NAMES = ['Ulm', 'Bad Tölz', 'Route 66', 'St. Anton am Arlberg', ''];
  const ORDERS = [
    ['lat', 'lon', 'name'],
    ['lat', 'lon', 'name', 'area'],
    ['name', 'lat', 'lon'],
    ['id', 'name', 'lat', 'lon', 'height'],
  ];

  function aligned(order, random) {
    const pick = (items) => items[Math.floor(random() * items.length)];
    const rows = Array.from({ length: 12 }, (_, id) => ({
      id: `${id}`,
      name: NAMES[id % 4],
      area: pick(NAMES.slice(0, 2)),
      lat: (47 + random()).toFixed(3),
      lon: (9 + 2 * random()).toFixed(3),
      height: pick(['', '7', '1250']),
    }));
    const line = (row) =>
      order.map((key) => (/name|area/.test(key) ? row[key].padEnd(22) : row[key].padStart(7))).join('  ');
    const text = [Object.fromEntries(order.map((key) => [key, key])), ...rows].map((row) => `${line(row)}\n`).join('');
    return { text, mean: rows.reduce((sum, { lon }) => sum + lon / rows.length, 0) };
  }

  test.each(ORDERS.map((order) => [order]))('with spaces in its names is read whole: %j', async (order) => {
    const { text, mean } = aligned(order, seededRandom(1));
    expect(await run(text, { columns: 'lon' })).toMatchObject({ used: 12, center: [expect.closeTo(mean, 9)] });
    expect(await used(text, { where: "name = 'Bad Tölz'" })).toBe(3);
  });

  test('that is damaged gives rows or a message, and never a crash', async () => {
    const random = seededRandom(2);
    for (let round = 0; round < 60; round++) {
      let { text } = aligned(ORDERS[round % ORDERS.length], random);
      for (let edit = 0; edit < 3; edit++) {
        const at = Math.floor(random() * text.length);
        text =
          text.slice(0, at) + ['', ' ', '"', '\n', '9', '     ', 'é'][Math.floor(random() * 7)] + text.slice(at + 1);
      }
      const { error, used: count } = await run(text, { columns: 'lon' });
      if (error) expect(error).toMatch(/^\S*input-\d+/);
      else expect(count).toBeLessThanOrEqual(15);
    }
  });
});

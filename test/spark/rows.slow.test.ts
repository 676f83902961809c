// The executors' reading and judging against the local engine's: the same result, warnings and errors, however the
// text is cut into chunks. No JVM is needed for that, so executors.py stands where Spark would.
import { spawn } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { kmeans } from '../../src/index.js';
import { FUNCTIONS } from '../../src/input/expression/functions.js';
import { packagePath } from '../../src/package-path.js';
import { SparkSession } from '../../src/spark/session.js';
import { seededRandom } from '../support/random.js';
import { scratch } from '../support/scratch.js';
import { describeWithPython, outcomeOf, PYTHON } from './environment.js';

const { folder, path, write } = scratch();
const random = seededRandom(8);
const pick = (items) => items[Math.floor(random() * items.length)];
const degrees = (most) => ((random() * 2 - 1) * most).toFixed(4);
const lines = (count, make, end = '\n') => Array.from({ length: count }, (_, row) => make(row) + end).join('');
const places = (count, end) => lines(count, (row) => `${degrees(80)},${degrees(180)},place ${row}`, end);

const ODD_NUMBERS = [
  '',
  'NA',
  ' n/a ',
  'NaN',
  'inf',
  '1e999',
  '12°30′N',
  '12.5 W',
  '−3.5',
  '(4)',
  '"12,5"',
  '１２',
  'x1',
];
const ODD_LINES = [
  ...['', '   ', ',,', '# a note', '#1,2,3', '# 1,2,3', '#N/A,2,3', '```', 'lat,lon,name', '1,2', '1,2,3,4', '1,2,3,,'],
  ...['0,0,zero', '95,10,swapped', '5000,70000,metres', '-999,-999,unknown', '10,359,wrapped', ' 1 , 2 ,spaces'],
  ...[
    '1,2,"two\nlines"',
    '1,2,"a ""quoted"" word"',
    '1,2,5" nail',
    '1,2,"closed" late',
    '"1","2",""',
    '1,2,"\n3,4,\n"',
  ],
];
const awkward = (end) =>
  lines(
    120,
    (row) => {
      if (row < 15 || random() < 0.6) return places(1, '');
      return random() < 0.6 ? pick(ODD_LINES) : `${pick([degrees(80), pick(ODD_NUMBERS)])},${pick(ODD_NUMBERS)},odd`;
    },
    end,
  );

const TIMES = ['2016-02-29', '2015-02-29', '2016-01-05T23:30:00-05:00', '2016-01-05 14:30:15.25', '20160704120000'];
const ODD_TIMES = [
  '1451606400',
  '1451606400123',
  '2016-12-31T24:00',
  '5 March 2016',
  '25/03/2016',
  '1/2/2016',
  'NA',
  '9x',
];
const readings = `lat,lon,a,b,clock,when,tag\n${lines(200, (row) => {
  const number = () => pick([degrees(3), degrees(3), '0', '2', '-2.5', '0.5', row > 30 ? pick(ODD_NUMBERS) : '1']);
  const when = pick(row > 30 ? [...TIMES, ...ODD_TIMES] : TIMES);
  const tag = pick(['KMHX', ' KMHX ', 'é', "it's", '', 'null', 'true', '"a,b"']);
  return [degrees(80), degrees(180), number(), number(), pick([0, 959, 9.5, 1275, 2400]), when, tag].join();
})}`;

const FILES = {
  'a byte-order mark and a preamble': `\ufeff${lines(9, (row) => `# note ${row}, of several`)}lat,lon,name\n${places(30)}`,
  'no header and no last line end': places(30).trim(),
  'lone carriage returns': `lat,lon,name\r${places(30, '\r')}1,x9,bad\r`,
  'runs of spaces': lines(30, (row) => `  ${degrees(80)} ${row % 9 === 8 ? '\t' : ''} ${degrees(180)}  "a b"  `),
  'decimal commas': `lat;lon\n${lines(30, () => `${degrees(80)};${degrees(180)}`.replaceAll('.', ','))}1.5;2.5\n`,
  "Spark's backslashes": `lat,lon,name\n${lines(30, () => `${degrees(80)},${degrees(180)},"say \\"a,b\\" \\\\"`)}`,
  'a totals row': `name,lat,lon\n${lines(30, () => `a,${degrees(2)},${degrees(2)}`)}Total,1,\n\n`,
  'Windows-1252': Buffer.from(`café,lat,lon\n${lines(30, () => `déjà vu,${degrees(80)},1`)}é,12°N,3\n`, 'latin1'),
  'WKT and pairs': `id,point\n${lines(40, (row) => `${row},"${pick([`POINT (${degrees(180)} 5)`, `(1.5, ${degrees(99)})`, row > 20 ? pick(['POINT EMPTY', '12N 5E', '(1, 2']) : 'POINT(1 2)'])}"`)}`,
  'a delimiter per line': lines(30, (row) =>
    ['2014-03-15:10:10:20', 'A B', ...'0123456789', row % 5 && degrees(80), row % 5].join(pick([',', '|', '/'])),
  ),
  'hail marks': `# NOAA\n#ZTIME,LON,LAT,SEVPROB,PROB,MAXSIZE\n${lines(30, () => `20160101000213,${degrees(99)},34.3,${pick([0, -999])},50,.5`)}`,
};
const BROKEN = {
  'an unclosed quote': `lat,lon,name\n${places(20)}1,2,"open\n${places(20)}`,
  'a stray quote': `lat,lon,name\n${places(20)}1,2,"open\n${places(9)}1,2,"next" one\n${places(9)}`,
  'swapped columns': `lat,lon\n${lines(30, () => `-122.4,${degrees(80)}`)}`,
  'no rows': 'lat,lon\n',
};

describeWithPython('the executors and the local engine', () => {
  let python = null;
  let chunkBytes = 0;
  const beforeLoad = vi.fn();

  beforeAll(() => {
    const env = { ...process.env, SPARK_LOCAL_DIRS: folder, PYTHONPATH: packagePath('src/spark/python') };
    const args = ['-B', '-W', 'error', packagePath('test/spark/executors.py'), packagePath('dist', 'spark')];
    python = spawn(PYTHON, args, { env, stdio: ['pipe', 'pipe', 'inherit'] });
    const replies = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
    async function call(method, parameters, body) {
      if (method === 'occupied') return { value: false };
      if (method === 'load') beforeLoad();
      const more =
        method === 'load' ? { chunk_bytes: chunkBytes } : body && { body: Buffer.from(body).toString('base64') };
      python.stdin.write(`${JSON.stringify([method, { ...parameters, ...more }])}\n`);
      const { value, error } = JSON.parse((await replies.next()).value);
      if (error) throw new Error(error);
      return { value, body: body && Buffer.from(value, 'base64') };
    }
    vi.spyOn(SparkSession, 'start').mockResolvedValue({ call, close() {} });
  });
  afterAll(() => python?.stdin.end());

  async function agreed(content, options = {}, sizes = [170, 1e9]) {
    const input = [content].flat().map((text, index) => write(`input-${index}.csv`, text));
    const local = await outcomeOf((more) => kmeans(input, { k: 2, ...options, ...more }));
    for (chunkBytes of sizes) {
      expect(await outcomeOf((more) => kmeans(input, { k: 2, ...options, ...more, engine: 'spark' }))).toEqual(local);
    }
    return local.result;
  }

  test.each(Object.keys(FILES))('agree on %s', async (name) => {
    expect((await agreed(FILES[name])).rows.used).toBeGreaterThan(5);
  });

  test.each(Object.keys(BROKEN))('give one error for %s', async (name) => {
    expect((await agreed(BROKEN[name])).code).toBe('DATA');
  });

  test.each(['\n', '\r\n', '\r\r\n'])('agree on awkward cells and lines that end in %j', async (end) => {
    for (const options of [{}, { dropZero: true, bbox: '170,-50,20,90' }, { columns: 'lon,lat', scale: 'standard' }]) {
      const { rows } = await agreed(`lat,lon,name${end}${awkward(end)}`, options, [300]);
      expect(rows.rejected).toBeGreaterThan(3);
    }
  });

  test('agree on the first rejected row under --strict', async () => {
    expect((await agreed(`lat,lon,name\n${awkward('\n')}`, { strict: true })).error).toMatch(/line \d\d/);
  });

  test('agree on files whose columns come in different orders', async () => {
    const turned = `name;lon;lat\n${lines(20, () => `a;${degrees(180)};${degrees(80)}`)}b;;1\n`;
    expect((await agreed([`lat,lon,name\n${places(20)}`, turned, places(20)])).rows).toMatchObject({ read: 61 });
  });

  test('draw the same sample of wide rows, which hangs on their numbers', async () => {
    const wide = `a,b,c,d\n${lines(40_000, (row) => [row % 97 || 'NA', degrees(9), degrees(9), degrees(9)].join())}`;
    expect((await agreed(wide, { columns: 'a,b,c,d', k: 5, init: 'random', maxIter: 1 }, [300_000])).k).toBe(5);
  });

  test('an executor that cannot see a local folder for the labels says so before the fit', async () => {
    const onLoad = () => {
      for (const name of readdirSync(folder)) if (name.startsWith('.geocluster-')) rmSync(path(name));
    };
    beforeLoad.mockImplementationOnce(onLoad);
    const run = kmeans(write('few.csv', places(9)), { k: 2, engine: 'spark', labels: path('labels') });
    await expect(run).rejects.toThrow('cannot see the folder for --labels');
  });

  describe('on expressions', () => {
    const CONDITIONS = [
      ...[
        'a > 0 and not b <= 0.5',
        'a = b or a in (2, -2.5)',
        'a is null or b != 2',
        'a / b > 1',
        'a % 2 < 0',
        'a ^ b > 1',
      ],
      ...["tag = 'KMHX'", "tag in ('é', 'a,b', 'it''s')", "tag > 'it'", 'tag is null', 'tag = true', '(a > 0) + b > 1'],
      ...["when >= '2016-01-06 04:30'", "when = '2016-01-05 14:30:15.25'", "tag != '\"); DROP TABLE x; -- $(id)'"],
    ];
    const callOf = (name) => {
      const { arity, takesTime } = FUNCTIONS[name];
      if (name === 'minute_of_day') return `${name}(clock)`;
      return `${name}(${takesTime ? 'when' : ['a', 'a, b', 'year(when), 2, 27 + round(a)'][arity - 1]})`;
    };

    test.each(CONDITIONS)('agree on --where %s', async (where) => {
      const { rows } = await agreed(readings, { where }, [1e9]);
      expect(rows.used).toBeGreaterThan(1);
    });

    // Rounded, since the last bit of a logarithm or a power is the maths library's own.
    test.each(Object.keys(FUNCTIONS))('agree on weights from %s', async (name) => {
      const { rows } = await agreed(readings, { weight: `floor(1000.5 * (${callOf(name)} + 2))` }, [1e9]);
      expect(rows.used).toBeGreaterThan(20);
    });
  });
});

// Attributes, categories, the cosine distance and lists, through every job.
import { readFileSync } from 'node:fs';
import {
  Field,
  FixedSizeList,
  Float32,
  Float64,
  Int16,
  List,
  Table,
  tableToIPC,
  Utf8,
  vectorFromArray,
} from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { compare, convert, inspect, kmeans, predict, sweep } from '../../src/index.js';
import { packagePath } from '../../src/package-path.js';
import { asCsv, storms, sum } from '../support/mixed.js';
import { scratch } from '../support/scratch.js';

const { path, write } = scratch();
const fixture = (name) => packagePath('test', 'fixtures', name);
const rows = storms(300);
const file = write('storms.csv', asCsv(rows));
const essentials = ({ columns, distance, scaling, rows, cost, clusters }) => ({
  columns,
  distance,
  scaling,
  rows,
  cost,
  clusters,
});

async function withMessages(job) {
  const messages = [];
  const result = await job({ onMessage: ({ text }) => messages.push(text) });
  return { ...result, said: messages.join('\n') };
}

describe.each([
  { with: 'size,wind', geoWeight: 0.7, weight: 'w' },
  { with: 'size', categories: 'radar,kind' },
  { columns: 'size,wind', scale: 'standard', categories: 'radar' },
  { columns: 'none', categories: 'radar,kind,w' },
  { columns: 'size,drift,w', distance: 'cosine' },
])('%j', (options) => {
  const fit = (more, input = file) => kmeans(input, { k: 3, labels: true, ...options, ...more });
  const { weight } = options;

  test('a converted file remembers it, even without its columns', async () => {
    const expected = await fit();
    for (const keep of [undefined, 'day']) {
      const { output, format } = await convert(file, { ...options, keep, output: path('storms.arrow') });
      const found = await kmeans(output, { k: 3, labels: true });
      expect([format, essentials(found), found.labels]).toEqual([2, essentials(expected), expected.labels]);
      expect((await predict(expected, output, { labels: true })).labels).toEqual(expected.labels);
    }
  });

  test('a saved model, the labels file and the result show one assignment', async () => {
    const model = path('model.json');
    const fitted = await fit({ model, subclusters: 2 });
    const predicted = await predict(model, file, { labels: true, weight });
    expect([predicted.labels, essentials(predicted)]).toEqual([fitted.labels, essentials(fitted)]);
    for (const { size, subclusters } of fitted.clusters) expect(sum(subclusters.map((inner) => inner.size))).toBe(size);
    await predict(model, file, { labels: path('labels.csv'), keep: 'day' });
    const [header, ...lines] = readFileSync(path('labels.csv'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    expect(lines.map((cells) => Number(cells[header.indexOf('cluster')]))).toEqual([...fitted.labels]);
  });

  test('a model is a start that brings its own columns', async () => {
    const fitted = await fit({ tol: 0 });
    expect((await kmeans(file, { init: fitted, weight, labels: true })).labels).toEqual(fitted.labels);
  });

  test('a sweep costs less as k grows, and compare matches its runs', async () => {
    const { format, runs } = await sweep(file, { ...options, k: '2..4' });
    expect([format, runs[0].cost > runs[1].cost, runs[1].cost > runs[2].cost]).toEqual([2, true, true]);
    const same = await compare(runs[1], runs[1], { input: file, weight });
    expect(same).toMatchObject({ adjustedRand: 1, costs: { a: runs[1].cost, b: runs[1].cost } });
    expect(same.pairs.map(({ distance }) => distance)).toEqual([0, 0, 0]);
    expect((await compare(runs[0], runs[2])).unmatched.b).toHaveLength(2);
  });

  test('the groups of a series share one scaling, and each is a model of its rows', async () => {
    const { groups, labels } = await fit({ by: 'day' });
    expect(groups.map(({ scaling }) => scaling)).toEqual(new Array(2).fill((await fit()).scaling));
    const own = await predict(groups[1], file, { where: "day = 'd1'", weight, labels: true });
    expect([...own.labels]).toEqual([...labels].map((label, row) => (row % 2 ? label : -1)));
    expect(own.sse).toBe(groups[1].sse);
  });
});

describe('categories', () => {
  const alone = { columns: 'none', categories: 'tag' };

  test('letter case counts, the spaces round a value do not, and any text is a value', async () => {
    const tags = ['a', ' a ', '"a "', 'A', '', 'NA', '07', '7', '__proto__', 'constructor'];
    const input = write('tags.csv', `id,tag\n${tags.map((tag, id) => `${id},${tag}`).join('\n')}\n`);
    const model = await kmeans(input, { ...alone, k: 1, model: path('tags.json') });
    const shares = Object.entries(model.clusters[0].categories.tag).sort(([a], [b]) => (a < b ? -1 : 1));
    expect(shares).toEqual(
      ['', '07', '7', 'A', 'NA', '__proto__', 'a', 'constructor'].map((tag) => [tag, tag === 'a' ? 0.3 : 0.1]),
    );
    expect((await predict(path('tags.json'), input)).sse).toBe(model.sse);
  });

  test('dictionaries, integers and nulls in Arrow are the values of their text', async () => {
    const table = new Table({
      tag: vectorFromArray(['x', null, 'y', 'x']),
      code: vectorFromArray([7, 8, null, 7], new Int16()),
    });
    const options = { columns: 'none', categories: 'tag,code', k: 2 };
    const expected = essentials(await kmeans(write('typed.csv', 'tag,code\nx,7\n,8\ny,\nx,7\n'), options));
    for (const input of [table, write('typed.arrow', tableToIPC(table, 'file'))]) {
      expect(essentials(await kmeans(input, options))).toEqual(expected);
    }
  });

  test('an unseen value lies 1 from every known one, and its rows are counted', async () => {
    const model = await kmeans(write('known.csv', 'x,tag\n0,a\n0,a\n4,b\n'), { columns: 'x', categories: 'tag', k: 2 });
    const input = write('new.csv', 'tag,x\nc,0\nd,4\nb,4\n');
    const { labels, sse, said } = await withMessages((more) => predict(model, input, { labels: true, ...more }));
    expect([...labels]).toEqual([0, 1, 1]);
    expect(sse).toBeCloseTo(2, 12);
    expect(said).toMatch(/2 rows have an unseen value.*"c"/);
  });

  test('with no position to stand beside, the error says how to cluster them alone', async () => {
    await expect(kmeans(write('words.csv', 'id,tag\nx,a\ny,b\n'), { k: 2, categories: 'tag' })).rejects.toThrow(
      'add --columns none',
    );
  });

  test('several files pool their values, and filtered rows add none', async () => {
    const inputs = [write('a.csv', 'x,tag\n1,a\n9,z\n'), write('b.csv', 'tag,x\nb,1\n')];
    const { input } = await kmeans(inputs, { ...alone, k: 2, where: 'x < 5' });
    expect(input.categories).toEqual([{ column: 'tag', values: ['a', 'b'] }]);
  });

  test('a column may have 1,000 values, and one with more is called an id', async () => {
    const input = write('ids.csv', `x,tag\n${Array.from({ length: 1001 }, (_, id) => `${id},v${id}\n`).join('')}`);
    const options = { ...alone, k: 1 };
    expect((await kmeans(input, { ...options, where: 'x > 0' })).sse).toBeCloseTo(999 / 2, 8);
    await expect(kmeans(input, options)).rejects.toThrow(/"tag" has over 1,000.*probably an id/);
  });
});

describe('a column of lists', () => {
  const vectors = rows.map(({ size, drift, w }) => [size, drift, w].map(Math.fround));
  const options = { k: 3, distance: 'cosine', labels: true };
  const item = (type) => new Field('item', type, true);
  const forms = {
    'a list': () => new Table({ e: vectorFromArray(vectors, new List(item(new Float64()))) }),
    'a fixed list in a file': () =>
      write(
        'e.arrow',
        tableToIPC(new Table({ e: vectorFromArray(vectors, new FixedSizeList(3, item(new Float32()))) }), 'file'),
      ),
    'JSON lines': () => write('e.jsonl', vectors.map((e) => JSON.stringify({ e })).join('\n')),
    'text in CSV': () => write('e.csv', `id,e\n${vectors.map((e, id) => `${id},"[${e.join(', ')}]"\n`).join('')}`),
    "NumPy's text": () =>
      write('numpy.csv', `id,e\n${vectors.map((e, id) => `${id},"[ ${e.join('  \n ')}]"\n`).join('')}`),
    "PostgreSQL's text": () => write('sql.csv', `id,e\n${vectors.map((e, id) => `${id},"{${e}}"\n`).join('')}`),
    'text in Arrow': () =>
      new Table({
        e: vectorFromArray(
          vectors.map((e) => `[${e}]`),
          new Utf8(),
        ),
      }),
  };

  test.each(Object.keys(forms))('stands for its elements: %s', async (name) => {
    const input = forms[name]();
    const expected = await kmeans(write('flat.csv', `a,b,c\n${vectors.join('\n')}\n`), {
      ...options,
      columns: 'a,b,c',
    });
    const found = await kmeans(input, { ...options, columns: 'e' });
    expect(found).toMatchObject({ columns: ['e[0]', 'e[1]', 'e[2]'], cost: expected.cost, labels: expected.labels });
    const { output } = await convert(input, { columns: 'e', distance: 'cosine', output: path('lists.arrow') });
    for (const again of [input, output]) expect((await predict(found, again)).cost).toBe(expected.cost);
  });

  test('rejects each row that is absent, of another length, holed or all zeros', async () => {
    const cells = [...vectors.slice(0, 40), null, [1, 2], [1, null, 3], [0, 0, 0]];
    const table = new Table({ e: vectorFromArray(cells, new List(item(new Float64()))) });
    const { rows, said } = await withMessages((more) => kmeans(table, { ...options, columns: 'e', ...more }));
    expect(rows).toEqual({ read: 44, used: 40, filtered: 0, rejected: 4 });
    for (const reason of ['missing e', 'not a list of 3 numbers', 'missing element of e', 'all zeros'])
      expect(said).toContain(reason);
  });

  test('may have 4,096 elements, and no more', async () => {
    const ofLength = (length) =>
      new Table({
        e: vectorFromArray(
          [1, 2].map((value) => new Array(length).fill(value)),
          new List(item(new Float64())),
        ),
      });
    expect((await kmeans(ofLength(4096), { k: 1, columns: 'e' })).sse).toBe(2048);
    await expect(kmeans(ofLength(4097), { k: 1, columns: 'e' })).rejects.toThrow(/up to 4,096 numbers/);
  });

  test('of another length than the model has is refused', async () => {
    const model = await kmeans(forms['a list'](), { k: 2, columns: 'e' });
    await expect(predict(model, write('short.jsonl', '{"e":[1,2]}\n{"e":[3,4]}\n'))).rejects.toThrow(
      /2 numbers in a row, but the model has 3/,
    );
  });
});

test('a row that lacks an attribute is rejected, and inspect counts it so', async () => {
  const input = write('holes.csv', asCsv(rows.map((row, at) => (at === 7 ? { ...row, size: 'NA' } : row))));
  const expected = { read: 300, used: 299, filtered: 0, rejected: 1 };
  expect((await kmeans(input, { k: 2, with: 'size' })).rows).toEqual(expected);
  expect((await inspect(input, { with: 'size' })).rows).toEqual(expected);
});

test.each([
  [{ columns: 'size,kind' }, /"kind" holds text.*--categories kind/],
  [{ with: 'kind' }, /--categories kind/],
  [{ with: 'size', columns: 'wind' }, /--with or --columns/],
  [{ geoWeight: 0.3 }, /--with or --categories/],
  [{ with: 'size', geoWeight: 1.1 }, /from 0 to 1/],
  [{ with: 'size', scale: 'minmax' }, /--scale minmax cannot apply/],
  [{ with: 'size', distance: 'great-circle' }, /great-circle is for a position alone/],
  [{ distance: 'cosine' }, /cosine is for --columns/],
  [{ columns: 'size,wind', distance: 'cosine', scale: 'standard' }, /does not take --scale/],
  [{ columns: 'size,wind', distance: 'cosine', categories: 'kind' }, /does not take --categories/],
  [{ columns: 'none' }, /nothing to cluster/],
  [{ categories: 'kind', engine: 'spark' }, /--categories.*Spark/],
])('%j is refused by name', async (options, message) => {
  await expect(kmeans(file, { k: 2, ...options })).rejects.toThrow(message);
});

describe('format 2', () => {
  const saved = (name) => JSON.parse(readFileSync(fixture(name), 'utf8'));

  test.each(['model-2-mixed.json', 'model-2-cosine.json'])('%s still gives its rows their clusters', async (name) => {
    expect(essentials(await predict(fixture(name), fixture('model-2.csv')))).toEqual(essentials(saved(name)));
  });

  test('a stored converted file still opens with its attributes and categories', async () => {
    const model = saved('model-2-mixed.json');
    const found = await kmeans(fixture('converted-2.arrow'), { k: model.k, init: model, maxIter: 0 });
    expect(found.input).toEqual(model.input);
    expect(found.sse).toBeCloseTo(model.sse, 12);
    expect((await kmeans(fixture('converted-2.arrow'), { k: 1 })).input).toEqual(model.input);
  });

  test.each([
    ['"input.geoWeight" does not suit', (model) => delete model.input.geoWeight],
    ['"input.categories" is not a list', (model) => model.input.categories[0].values.push('hail')],
    ['lacks the shares', (model) => delete model.clusters[1].categories],
    ['"scaling" lacks a factor', (model) => delete model.scaling.categories],
  ])('a damaged model is refused: %s', async (message, damage) => {
    const model = saved('model-2-mixed.json');
    damage(model);
    await expect(predict(model, fixture('model-2.csv'))).rejects.toThrow(message);
  });
});

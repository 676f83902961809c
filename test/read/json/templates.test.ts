// A small array is parsed whole by JSON.parse. The same records in parts, through templates, must give the same table.
import { statSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadNativeKernel } from '../../../src/engine/native.js';
import { DataError } from '../../../src/errors.js';
import { openJson } from '../../../src/read/json/open.js';
import { fileSource } from '../../../src/read/sources/local.js';
import { cellText } from '../../../src/table/cells.js';
import { testContext } from '../../support/context.js';
import { mutations, openBytes } from '../../support/formats.js';
import { scratch } from '../../support/scratch.js';

const { write } = scratch();

const READINGS = ['own', 'text', 'number', 'latitude', 'point-latitude', 'point-longitude', 'time'];
const options = { dateOrder: 'dmy' };
/** Makes an array long enough to be read in parts. */
const PADDING = ' '.repeat(1 << 16);
/** The first rows of a survey are never matched against templates. */
const FILLER = Array(200).fill('{"z":0}');

async function tableOf(reader) {
  const requests = reader.fields.flatMap((_, field) => READINGS.map((as) => ({ field, as })));
  const rows = [];
  for await (const batch of reader.read(requests)) {
    const columns = requests.map((_, request) => batch.column(request));
    for (let row = 0; row < batch.length; row++) {
      const cells = columns.map(
        (column) => column.unreadable?.get(row) ?? column.values?.[row] ?? cellText(column, row),
      );
      rows.push(
        JSON.stringify([batch.malformed?.get(row), ...cells.map((cell) => (Object.is(cell, -0) ? '-0' : cell))]),
      );
    }
  }
  const fields = reader.fields.map(({ name, type, metadata }) => [name, type, [...(metadata ?? [])]]);
  return { fields, geometry: reader.geometry, preview: reader.preview.slice(0, 3), rows };
}

const number = fc.oneof(
  fc.constantFrom(
    '0',
    '-0',
    '1.50',
    '1e3',
    '-2.5E-7',
    '1e999',
    '20150601120000',
    '9007199254740993',
    'NaN',
    '-Infinity',
  ),
  fc.constantFrom('1700000000000000', '-12345678901234567890', '0.1234567890123456789012'),
  fc.double({ noNaN: true, min: -200, max: 200 }).map(String),
);
const scalar = fc.oneof(
  number,
  fc.constantFrom(
    'null',
    'true',
    'false',
    '""',
    '"NA"',
    '"unknown"',
    '"12.5"',
    '" 7"',
    '"1,5"',
    '"2016-01-05T10:00:00Z"',
  ),
  fc.constantFrom('"Point"', '"Feature"', '"F\\u0065ature"', '"é\\n\\"x\\\\"', '"},{\\"a\\":"', '"POINT (1 2)"'),
);
const object = (members) => `{${members.map(([name, value]) => `"${name}":${value}`).join(',')}}`;
const position = fc.array(fc.oneof(number, number, scalar), { maxLength: 3 }).map((axes) => `[${axes.join(', ')}]`);
const geometry = fc
  .tuple(fc.constantFrom('Point', 'Point', 'MultiPoint', 'Pointy'), position, fc.nat(5))
  .map(([type, at, form]) => {
    const members = [
      ['type', `"${type}"`],
      ['coordinates', type === 'MultiPoint' ? `[${at}]` : at],
    ];
    return object(
      [members, members.toReversed(), [...members, ['bbox', at]], [...members, ['m', '1']]][form] ?? members,
    );
  });
const NAMES = ['a', 'b', 'id', 'type', 'geometry', 'properties', 'coordinates'];
const slot = fc.oneof({ weight: 6, arbitrary: scalar }, position, geometry, fc.constant('[{"a":1},{"a":2}]'));
const shape = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 2 }, { weight: 4, arbitrary: fc.constant('?') }, tie('object')),
  object: fc.array(fc.tuple(fc.constantFrom(...NAMES), tie('value')), { maxLength: 4 }).map(object),
})).object;
const FEATURE = '{"type":"Feature","id":?,"geometry":?,"properties":{"a":?,"type":?}}';
/** Few shapes and few values, so that most records fit a template and some nearly do. */
const records = fc
  .tuple(
    fc.array(fc.oneof(shape, shape, fc.constant(FEATURE)), { minLength: 1, maxLength: 3 }),
    fc.array(slot, { minLength: 1, maxLength: 5 }),
    fc.infiniteStream(fc.nat(59)),
  )
  .map(([shapes, values, picks]) => {
    const pick = (items) => items[picks.next().value % items.length];
    return Array.from({ length: 40 }, () => pick(shapes).replaceAll('?', () => pick(values)));
  });

const LAYOUTS = {
  lines: (texts) => `${texts.join('\r\n')}\n`,
  values: (texts) => texts.join(' '),
  list: (texts) => `[${texts.join(',\n')}${PADDING}]`,
};

test.each(Object.keys(LAYOUTS))('%s in parts give what JSON.parse sees', async (layout) => {
  const cuts = fc.constantFrom(1500, 1 << 20);
  await fc.assert(
    fc.asyncProperty(records, cuts, fc.boolean(), async (drawn, segmentBytes, isFile) => {
      const texts = [...FILLER, ...drawn];
      const expected = await tableOf(await openBytes(openJson, `[${texts}]`, { options }));
      const text = LAYOUTS[layout](texts);
      const path = write('in.json', text);
      const source = fileSource('input', path, statSync(path).size, testContext());
      const reader = isFile
        ? await openJson(source, options, loadNativeKernel(), testContext({ threads: 1 }), segmentBytes)
        : await openBytes(openJson, text, { options, segmentBytes, chunkSize: 999 });
      expect(await tableOf(reader)).toEqual(expected);
    }),
    { seed: 1, numRuns: 12, endOnFailure: true },
  );
});

test('a cut that falls between the objects inside a record changes nothing', async () => {
  const texts = Array.from({ length: 50 }, (_, row) => `{"a":${row},"b":[{"a":1},{"a":2},{"a":"},{\\"a\\":"}]}`);
  const expected = await tableOf(await openBytes(openJson, `[${texts}]`, { options }));
  for (const segmentBytes of [1, 7, 60, 333]) {
    const text = `{"features":[${texts}${PADDING}],"after":{"x":[1],"y":"},{"}}`;
    expect(await tableOf(await openBytes(openJson, text, { options, segmentBytes }))).toEqual(expected);
  }
});

test('a changed line is broken exactly when JSON.parse refuses it, however well it fits a template', async () => {
  const line =
    '{"a":-10.5e+3,"s":"x\\u00e9\\n","t":true,"l":[0,{"k":null}],"g":{"type":"Point","coordinates":[1.0,2]}}';
  const changed = [...mutations(Buffer.from(line), 3000, 5)]
    .map((bytes) => Buffer.from(bytes).toString('latin1'))
    .filter((text) => /^\{[ -~]*\}$/.test(text) && !/,\s*[\]}]/.test(text));
  const lines = [...FILLER, ...changed.flatMap((text) => [line, text])];
  const isRefused = (text) => {
    try {
      return !JSON.parse(text);
    } catch {
      return true;
    }
  };
  const broken = [];
  for await (const batch of (await openBytes(openJson, `${lines.join('\n')}\n`)).read([])) {
    for (const row of batch.malformed?.keys() ?? []) broken.push(batch.locate(row));
  }
  expect(broken.length).toBeGreaterThan(100);
  expect(broken).toEqual(lines.flatMap((text, at) => (isRefused(text) ? at + 1 : [])));
});

test.each([
  ['{"a":1 "b":2}', /on line 301, after/],
  ['{"a":1} {"a":2}', /comma is missing after the record that starts on line 301/],
  ['', /a record is missing near line 301/],
])('the record %j late in a list is placed by its line', async (bad, message) => {
  const text = LAYOUTS.list([...Array(300).fill('{"a":1}'), bad, '{"a":1}']);
  const opening = openBytes(openJson, text, { segmentBytes: 500 });
  await expect(opening).rejects.toThrow(message);
  await expect(opening).rejects.toBeInstanceOf(DataError);
});

// The golden messages are written here (vitest -u), and `cargo test` reads them with the kernel's declarations.
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { nameOfRequest, Request } from '../../src/engine/protocol.js';
import { SEARCH, STEP, SURVEY } from '../../src/space/requests.js';

const sources = readdirSync('src', { recursive: true })
  .map((name) => resolve('src', name))
  .filter((path) => path.endsWith('.ts') && readFileSync(path, 'utf8').includes('= declareRequest('));
const modules = await Promise.all(sources.map((path) => import(path)));
const requests = modules.flatMap(Object.values).filter((value) => value instanceof Request);

/** Every number differs, so that swapped fields show. Choices, flags and optional fields change with `turn`. */
function example(shape, turn, state = { next: 1 }) {
  const inner = (of) => example(of, turn, state);
  const make = {
    number: () => state.next++ + 0.5,
    count: () => state.next++,
    flag: () => turn % 2 === 0,
    list: () => [make.number(), make.number()],
    choice: () => shape.names[turn % shape.names.length],
    optional: () => (turn === 1 ? undefined : inner(shape.of)),
    listOf: () => [inner(shape.of), inner(shape.of)],
    record: () => Object.fromEntries(Object.entries(shape.fields).map(([name, of]) => [name, inner(of)])),
  };
  return make[shape.kind]();
}

/** The turns that it takes to show every case of a shape. */
function turnsFor({ kind, names, of, fields }) {
  if (fields) return Math.max(...Object.values(fields).map(turnsFor));
  if (kind === 'optional') return turnsFor(of) + 1 + Number(turnsFor(of) > 1);
  return of ? turnsFor(of) : (names?.length ?? (kind === 'flag' ? 2 : 1));
}

const examples = ({ shape }) => Array.from({ length: turnsFor(shape) }, (_, turn) => example(shape, turn));

const json = (values) =>
  JSON.stringify(values, (_, value) => (ArrayBuffer.isView(value) ? [...value] : (value ?? null)));

function written(field, values) {
  const numbers = new Float64Array(field.size(values));
  field.write(values, { numbers, at: 0 });
  return numbers;
}

describe('the protocol', () => {
  it('has one file of golden messages for each request', () => {
    expect(readdirSync('test/engine/golden').sort()).toEqual(requests.map(({ name }) => `${name}.txt`).sort());
  });

  it.each(requests)('writes $name and reads its reply as the golden messages have them', async (request) => {
    const lines = [
      ...examples(request.fields).map((values) => ['request', json(values), request.encode(values).join(' ')]),
      ...examples(request.reply).map((values) => {
        const numbers = written(request.reply, values);
        expect(json(request.decode(numbers))).toBe(json(values));
        return ['reply', json(values), numbers.join(' ')];
      }),
    ];
    await expect(lines.map((line) => `${line.join('\t')}\n`).join('')).toMatchFileSnapshot(
      `golden/${request.name}.txt`,
    );
  });

  it('refuses a reply that is cut or extended', () => {
    const numbers = written(STEP.reply, examples(STEP.reply)[0]);
    for (let length = 0; length < numbers.length; length++) {
      expect(() => STEP.decode(numbers.subarray(0, length))).toThrow(/too few numbers/);
    }
    expect(() => STEP.decode(Float64Array.of(...numbers, 0))).toThrow(/past its end/);
    expect(() => SURVEY.decode(Float64Array.of(1, 2, 0, 0, 0, 0, 0, 0))).toThrow(/2 for a flag/);
  });

  it('will not write an unknown choice or a count that is not whole', () => {
    const [search] = examples(SEARCH.fields);
    expect(nameOfRequest(SEARCH.encode(search))).toBe('search');
    expect(() => SEARCH.encode({ ...search, seeding: 'best' })).toThrow(/unknown choice "best"/);
    expect(() => SEARCH.encode({ ...search, k: 1.5 })).toThrow(/1.5 for a count/);
  });
});

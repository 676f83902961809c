import { expect, test, vi } from 'vitest';
import { StatusLine } from '../../src/terminal/status-line.js';
import { table } from '../../src/terminal/table.js';
import { figure, grouped } from '../../src/text/format.js';

test('numbers have grouped thousands and no negative zero', () => {
  expect([grouped(1234567), grouped(-1234.5, 1), grouped(-0.001, 2)]).toEqual(['1,234,567', '-1,234.5', '0.00']);
  expect([figure(12345.678), figure(0.012345), figure(1e-9), figure(2.5e20)]).toEqual([
    '12,346',
    '0.01235',
    '1e-9',
    '2.5e+20',
  ]);
});

test('a table aligns wide characters and defuses control codes', () => {
  const columns = [
    { title: 'name', left: true, cell: (row) => row[0] },
    { title: 'n', cell: (row) => row[1] },
  ];
  const rows = [
    ['東京', '1'],
    ['a\x1b\n', '22'],
  ];
  expect(table(columns, rows).split('\n')).toEqual(['name        n', '東京        1', 'a\\u001b\\n  22']);
});

async function written(isTTY) {
  let text = '';
  const status = new StatusLine({ isTTY, columns: 80, write: (piece) => (text += piece) });
  status.progress({ phase: 'early', done: 1, total: 2, unit: 'rows' });
  await new Promise((done) => setTimeout(done, 300));
  status.progress({ phase: 'read', done: 5e6, total: 1e7, unit: 'bytes' });
  status.message({ level: 'warning', text: 'Careful.' });
  status.close();
  return text;
}

test('a terminal gets a bar for long work, erased before a message', async () => {
  vi.stubEnv('TERM', 'xterm');
  const bar = `${'█'.repeat(12)}${'░'.repeat(12)}`;
  expect(await written(true)).toBe(`\r\x1b[Kread ${bar}  50%  5.0 MB of 10.0 MB\r\x1b[KWarning: Careful.\n`);
});

test('a pipe gets no bar', async () => {
  expect(await written(false)).toBe('Warning: Careful.\n');
});

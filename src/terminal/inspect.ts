import type { InspectResult } from '../jobs/inspect.js';
import { byteSize, counted, grouped, printable, printableLines, shorten } from '../text/format.js';
import { facts, type TableColumn, table } from './table.js';

const FILES_SHOWN = 5;
const FIELDS_SHOWN = 100;
const CELLS_SHOWN = 3;
const CELL_WIDTH = 24;
const VALUE_WIDTH = 60;

const left = <Row>(title: string, cell: (row: Row) => string): TableColumn<Row> => ({ title, cell, left: true });

function overview({ files, rows: { read, used, filtered = 0, rejected = 0 } }: InspectResult): string {
  const lines = files.slice(0, FILES_SHOWN).map(({ name, format, bytes }, index): [string, string] => {
    return [index === 0 ? 'Input' : '', `${name} (${format}${bytes === undefined ? '' : `, ${byteSize(bytes)}`})`];
  });
  const fates =
    used === undefined ? '' : `: ${grouped(used)} used, ${grouped(filtered)} filtered, ${grouped(rejected)} rejected`;
  return facts([
    ...lines,
    ['', files.length > FILES_SHOWN && `and ${counted(files.length - FILES_SHOWN, 'more file')}`],
    ['Rows', `${grouped(read)} read${fates}`],
  ]);
}

/** One line a column, since tables are often too wide for one line a row. */
function columnsAndFirstRows({ fields, firstRows }: InspectResult): string {
  const shown = fields.slice(0, FIELDS_SHOWN).map((field, index) => ({ ...field, index }));
  type Row = (typeof shown)[number];
  const cells = firstRows
    .slice(0, CELLS_SHOWN)
    .map((cellsOfRow, row) => left<Row>(`row ${row + 1}`, ({ index }) => shorten(cellsOfRow[index] ?? '', CELL_WIDTH)));
  const number: TableColumn<Row> = { title: '#', cell: ({ index }) => String(index + 1) };
  const name = left<Row>('column', (field) => shorten(field.name, VALUE_WIDTH));
  const lines = table([number, name, left<Row>('type', ({ type }) => shorten(type, CELL_WIDTH)), ...cells], shown);
  return fields.length > shown.length ? `${lines}\nand ${counted(fields.length - shown.length, 'more column')}` : lines;
}

export function describeInspection(result: InspectResult): string {
  const { guesses, bounds, flags, problem } = result;
  const sections = [
    overview(result),
    guesses.length > 0 &&
      table<(typeof guesses)[number]>(
        [
          left('detected', ({ what }) => what),
          left('as', ({ value }) => shorten(value, VALUE_WIDTH)),
          left('pinned by', ({ flag }) => flag ?? ''),
        ],
        guesses,
      ),
    columnsAndFirstRows(result),
    bounds.length > 0 &&
      table<(typeof bounds)[number]>(
        [
          left('bounds', ({ column }) => column),
          { title: 'min', cell: ({ min }) => String(min) },
          { title: 'max', cell: ({ max }) => String(max) },
        ],
        bounds.slice(0, FIELDS_SHOWN),
      ),
    flags && `To pin every guess: ${printable(flags)}`,
    problem && `Clustering would stop here. ${printableLines(problem)}`,
  ];
  return sections.filter(Boolean).join('\n\n');
}

import { displayWidth, printable } from '../text/format.js';

export interface TableColumn<Row> {
  title: string;
  cell(row: Row): string;
  /** Numbers are the common case, and go to the right. */
  left?: boolean;
}

/** Aligned lines under a line of titles. Every cell is made printable here. */
export function table<Row>(columns: readonly TableColumn<Row>[], rows: readonly Row[]): string {
  const padded = columns.map(({ title, cell, left }) => {
    const cells = [title, ...rows.map((row) => cell(row))].map(printable);
    const widths = cells.map(displayWidth);
    const widest = widths.reduce((a, b) => Math.max(a, b));
    return cells.map((text, line) => {
      const gap = ' '.repeat(widest - widths[line]);
      return left ? text + gap : gap + text;
    });
  });
  const line = (index: number): string => padded.map((cells) => cells[index]).join('  ');
  return Array.from({ length: rows.length + 1 }, (_, index) => line(index).trimEnd()).join('\n');
}

/** Labelled lines, as under a table. A line with no text is left out. */
export function facts(lines: readonly [label: string, text: string | undefined | false][]): string {
  const shown = lines.filter((line): line is [string, string] => Boolean(line[1]));
  const widest = Math.max(...shown.map(([label]) => label.length));
  return shown.map(([label, text]) => `${printable(label).padEnd(widest)}  ${printable(text)}`).join('\n');
}

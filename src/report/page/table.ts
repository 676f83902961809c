// A sortable table whose rows choose what the map isolates.
import { grouped } from '../../text/format.js';
import type { Choice } from './choice.js';
import { button, element } from './dom.js';

export interface TableColumn<Row> {
  heading: string;
  /** What the column sorts by. */
  value(row: Row): number | string;
  content(row: Row): Node | string;
  /** Left out on a narrow screen. */
  minor?: boolean;
}

export interface Listing<Row> {
  columns: TableColumn<Row>[];
  /** A row's index is what it chooses. */
  rows: Row[];
  /** The rows that open under a chosen one. */
  childrenOf?(row: Row): Row[];
}

const PAGE = 200;

export function linkedTable<Row>(choice: Choice, label: string, listing: () => Listing<Row>): HTMLElement {
  const root = element('div', { class: 'scroller' });
  let order = { column: 0, sign: 1 };
  let limit = PAGE;

  const draw = () => {
    const { columns, rows, childrenOf } = listing();
    const classOf = (column: TableColumn<Row>, at: number) =>
      [at > 0 && typeof column.value(rows[0]) === 'number' && 'number', column.minor && 'minor']
        .filter(Boolean)
        .join(' ');
    const { value } = columns[order.column] ?? columns[0];
    const compare = (one: Row, other: Row) => {
      const [a, b] = [value(one), value(other)];
      return order.sign * (typeof a === 'number' ? a - (b as number) : a.localeCompare(b as string));
    };
    const headings = columns.map((column, at) => {
      const sort = () => {
        const first = at > 0 && typeof column.value(rows[0]) === 'number' ? -1 : 1;
        order = { column: at, sign: order.column === at ? -order.sign : first };
        draw();
      };
      const direction = order.column !== at ? undefined : order.sign > 0 ? 'ascending' : 'descending';
      const attributes = { scope: 'col', class: classOf(column, at), 'aria-sort': direction };
      return element('th', attributes, button({ 'data-key': `sort ${at}` }, sort, column.heading));
    });
    const cellsOf = (row: Row) =>
      columns.map((column, at) => element('td', { class: classOf(column, at) }, column.content(row)));
    const sorted = [...rows.keys()].sort((a, b) => compare(rows[a], rows[b]));
    const lines = sorted
      .filter((index, place) => place < limit || index === choice.chosen)
      .flatMap((index) => {
        const chosen = index === choice.chosen;
        const cells = cellsOf(rows[index]);
        // The click reaches the row; the button is there for the keyboard and for screen readers.
        cells[0].append(
          element(
            'button',
            { type: 'button', 'aria-pressed': chosen, 'data-key': `row ${index}` },
            ...cells[0].childNodes,
          ),
        );
        const line = element('tr', { class: chosen ? 'chosen' : undefined }, ...cells);
        line.addEventListener('click', () => choice.toggle(index));
        const children = chosen ? (childrenOf?.(rows[index]) ?? []).toSorted(compare) : [];
        return [line, ...children.map((child) => element('tr', { class: 'child' }, ...cellsOf(child)))];
      });
    const showMore = () => {
      limit += 5 * PAGE;
      draw();
    };
    const focused = root.contains(document.activeElement) && document.activeElement?.getAttribute('data-key');
    root.replaceChildren(
      element(
        'table',
        { 'aria-label': label },
        element('thead', {}, element('tr', {}, ...headings)),
        element('tbody', {}, ...lines),
      ),
      ...(rows.length > limit
        ? [button({ class: 'more', 'data-key': 'more' }, showMore, `Show more of the ${grouped(rows.length)}`)]
        : []),
    );
    if (focused) root.querySelector<HTMLElement>(`[data-key="${focused}"]`)?.focus({ preventScroll: true });
  };

  choice.watch(() => {
    draw();
    const line = root.querySelector<HTMLElement>('.chosen');
    const hidden =
      line &&
      (line.offsetTop < root.scrollTop + 36 || line.offsetTop + line.offsetHeight > root.scrollTop + root.clientHeight);
    if (hidden) root.scrollTop = line.offsetTop - root.clientHeight / 3;
  });
  return root;
}

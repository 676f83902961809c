// The tables of a SQLite file. Their columns are stored only as the text of CREATE TABLE.
import { check } from '../../table/open/damage.js';
import { SERIAL, type SqliteFile, type SqlRows, type SqlValue } from './sqlite.js';

export interface SqlColumn {
  name: string;
  /** In capitals, without its size. */
  type: string;
  /** Its place in a record; -1 for the column that is the row's id. */
  place: number;
  /** The value of rows that are older than the column. */
  fallback: SqlValue;
}

export interface SqlTable {
  name: string;
  /** Absent for a view, a virtual table and a table without row ids. */
  root?: number;
  columns: SqlColumn[];
}

const TOKEN =
  /--.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"]|"")*"?|'(?:[^']|'')*'?|`(?:[^`]|``)*`?|\[[^\]]*\]?|[(),]|[^\s(),"'`[]+/g;
const TABLE_CONSTRAINT = /^(CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN)$/i;
const COLUMN_CONSTRAINT = /^(CONSTRAINT|PRIMARY|UNIQUE|CHECK|NOT|NULL|DEFAULT|COLLATE|REFERENCES|GENERATED|AS)$/i;

function unquoted(token: string): string {
  if (token[0] === '[') return token.slice(1, -1);
  return /^["'`]/.test(token) ? token.slice(1, -1).replaceAll(token[0].repeat(2), token[0]) : token;
}

interface Definition {
  /** Outside any brackets. */
  words: string[];
  inner: string[];
}

/** What lies between the commas of the statement's outer brackets, and the words after them. */
function definitionsIn(sql: string): { definitions: Definition[]; after: string[] } {
  const definitions: Definition[] = [];
  const after: string[] = [];
  let depth = 0;
  for (const token of sql.match(TOKEN) ?? []) {
    if (token.startsWith('--') || token.startsWith('/*')) continue;
    if ((token === '(' && ++depth === 1) || (token === ',' && depth === 1)) definitions.push({ words: [], inner: [] });
    else if (token === ')') depth--;
    else if (token === '(' || definitions.length === 0) continue;
    else (depth <= 0 ? after : definitions[definitions.length - 1][depth === 1 ? 'words' : 'inner']).push(token);
  }
  return { definitions, after };
}

function fallbackOf({ words, inner }: Definition): SqlValue {
  const at = words.findIndex((word, index) => index > 0 && /^DEFAULT$/i.test(word));
  const word = at < 0 ? 'NULL' : (words[at + 1] ?? inner.at(-1) ?? 'NULL');
  if (/^["']/.test(word)) return unquoted(word);
  const value = /^(TRUE|FALSE)$/i.test(word) ? Number(/^T/i.test(word)) : Number(word);
  return Number.isNaN(value) ? null : value;
}

function columnsIn(definitions: Definition[]): SqlColumn[] {
  const says = ({ words }: Definition, pattern: RegExp): boolean => words.slice(1).some((word) => pattern.test(word));
  const named = definitions.filter(({ words }) => words.length > 0);
  const key = named.find(
    (one) => TABLE_CONSTRAINT.test(one.words[0]) && one.words.some((word) => /^PRIMARY$/i.test(word)),
  );
  const keyName = key && !key.inner.includes(',') ? unquoted(key.inner[0] ?? '').toLowerCase() : undefined;
  // A computed column has no cell in the record unless it is STORED.
  const stored = named.filter(
    (one) => !TABLE_CONSTRAINT.test(one.words[0]) && (!says(one, /^AS$/i) || says(one, /^STORED$/i)),
  );
  return stored.map((one, place) => {
    const [name, word = ''] = one.words.map(unquoted);
    const type = COLUMN_CONSTRAINT.test(word) ? '' : word.toUpperCase();
    const isKey = (says(one, /^PRIMARY$/i) && !says(one, /^DESC$/i)) || name.toLowerCase() === keyName;
    return { name, type, place: isKey && type === 'INTEGER' ? -1 : place, fallback: fallbackOf(one) };
  });
}

export function valueAt(
  rows: SqlRows,
  row: number,
  { place, fallback }: Pick<SqlColumn, 'place' | 'fallback'>,
): SqlValue {
  if (place < 0) return rows.ids[row];
  rows.seek(row, place);
  return rows.serial === SERIAL.absent ? fallback : rows.value();
}

/** Every row of a small table, by column name in lower case. */
export function recordsOf(file: SqliteFile, table: SqlTable | undefined): Record<string, SqlValue>[] {
  if (!table?.root) return [];
  return Array.from(file.leafRuns(table.root), (leaves) => file.rowsIn(leaves)).flatMap((rows) =>
    rows.ids.map((_, row) =>
      Object.fromEntries(table.columns.map((column) => [column.name.toLowerCase(), valueAt(rows, row, column)])),
    ),
  );
}

/** By name in lower case. */
export function tablesOf(file: SqliteFile): Map<string, SqlTable> {
  const columns = ['type', 'name', 'owner', 'root', 'sql'].map((name, place) => ({
    name,
    type: '',
    place,
    fallback: null,
  }));
  const tables = new Map<string, SqlTable>();
  for (const { type, name, root, sql } of recordsOf(file, { name: 'sqlite_schema', root: 1, columns })) {
    if (type !== 'table' && type !== 'view') continue;
    check(typeof name === 'string' && typeof sql === 'string', 'its list of tables cannot be read');
    const { definitions, after } = definitionsIn(sql);
    const isPlain = type === 'table' && Number(root) > 0 && !after.some((word) => /^ROWID$/i.test(word));
    tables.set(
      name.toLowerCase(),
      isPlain ? { name, root: Number(root), columns: columnsIn(definitions) } : { name, columns: [] },
    );
  }
  return tables;
}

// Most records of a file differ only in their values. One that the full parser has read becomes a template, its text
// with a slot for each value, and the scanner reads the records that fit it without making an object of any.
import { type Cell, LooseBatch, NestedJson } from '../typed/loose-columns.js';
import { isMissing } from '../values/missing.js';
import { parseJson, pathKey, RecordLayout } from './records.js';
import { CELL_WORDS, type JsonScanner, TOKEN } from './scanner.js';
import { closes, OPEN_ARRAY, OPEN_OBJECT, opens, QUOTE } from './syntax.js';

interface Slot {
  start: number;
  end: number;
  kind: number;
  /** It is the value of a member called `type`. */
  isType: boolean;
  /** The wanted column that it fills, if any. */
  column?: number;
}

const NODE_WORDS = 8;
const [LITERAL, LENGTH, KINDS, CELL, CHILD, SIBLING, IS_TYPE] = [0, 1, 2, 3, 4, 5, 6];
const CONTAINERS = TOKEN.list | TOKEN.geometry;
const COLON = 0x3a;
const MAX_DEPTH = 50;
/** Learning a template costs about as much as parsing this many records, and some are learnt on trust. */
const MATCHES_PER_TEMPLATE = 4;
const FREE_TEMPLATES = 32;

const isBetweenValues = (byte: number): boolean => byte <= 0x20 || byte === 0x2c || byte === COLON;

/** The values of a record, in order. Undefined when one of them needs the full parser. */
function slotsOf({ wasm, bytes }: JsonScanner, start: number, end: number): Slot[] | undefined {
  const slots: Slot[] = [];
  const isArray = bytes[start] === OPEN_ARRAY;
  let [depth, isType] = [0, false];
  for (let at = start + Number(isArray); at < end; ) {
    const byte = bytes[at];
    // An array of nothing but arrays or objects is a list of records, and no record.
    if (isArray && opens(byte)) return undefined;
    const after = isBetweenValues(byte) || closes(byte) ? 0 : wasm.skipCell(at);
    if (after === 0) {
      if (byte === OPEN_OBJECT) depth++;
      else if (closes(byte)) depth--;
      else if (!isBetweenValues(byte)) return undefined;
      if (depth > MAX_DEPTH) return undefined;
      at++;
      continue;
    }
    const kind = wasm.kind.value;
    if (byte === QUOTE && bytes[wasm.skipBlanks(after)] === COLON) {
      isType = JSON.parse(bytes.toString('utf8', at, after)) === 'type';
    } else if (!(isType && wasm.isTypeName(at))) slots.push({ start: at, end: after, kind, isType });
    at = after;
  }
  return slots;
}

function markOf({ kind }: Slot, index: number): string {
  const mark = `"@slot ${index}@"`;
  return kind === TOKEN.geometry
    ? `{"type":"Point","coordinates":[${mark}]}`
    : kind === TOKEN.list
      ? `[${mark}]`
      : mark;
}

const asJson = (cell: Cell): string => (cell instanceof NestedJson ? cell.text : JSON.stringify(cell));

export class Templates {
  /** The first node holds only the root's first child. */
  private nodes = 1;
  private learnt = 0;

  constructor(
    private readonly scanner: JsonScanner,
    /** Each wanted column's place in the scanner's rows, by the key of its path. */
    private readonly wanted: ReadonlyMap<string, number>,
  ) {
    scanner.words[(scanner.wasm.NODES.value >> 2) + CHILD] = 0;
  }

  /**
   * Lays the record out with a mark in each slot, and sees where the marks end up, so that the rules stay in
   * RecordLayout alone. A value that is more than a cell, such as a CRS, is left in the template's text.
   */
  private placed(slots: Slot[], start: number, end: number): Slot[] | undefined {
    const { bytes } = this.scanner;
    const marks = slots.map(markOf);
    const before = (index: number, to: number): string => bytes.toString('utf8', slots[index - 1]?.end ?? start, to);
    const text = slots.map((slot, index) => before(index, slot.start) + marks[index]).join('');
    const [layout, batch] = [new RecordLayout(), new LooseBatch()];
    layout.add(batch, parseJson(text + before(slots.length, end)));
    const [columns, uses] = [new Map<string, number>(), new Map<number, number>()];
    const seen = [...layout.systems];
    const unfilled = new Set<number>();
    for (const [index, column] of batch.columns.entries()) {
      if (!column) continue;
      if (column.cells.length > 1) return undefined;
      columns.set(seen[seen.push(asJson(column.cells[0])) - 1], index);
      unfilled.add(index);
    }
    for (const [, index] of seen.join().matchAll(/@slot (\d+)@/g)) uses.set(+index, (uses.get(+index) ?? 0) + 1);
    const filled = slots.flatMap((slot, index) => {
      if (!uses.has(index)) return slot;
      const column = columns.get(marks[index]);
      if (column === undefined || uses.get(index) !== 1) return [];
      unfilled.delete(column);
      return { ...slot, column: this.wanted.get(pathKey(layout.paths[column])) };
    });
    // The scanner fills cells from slots alone.
    return [...unfilled].some((column) => this.wanted.has(pathKey(layout.paths[column]))) ? undefined : filled;
  }

  /** A spelling of "missing" leaves a column of numbers as it is, where any other string makes it text. */
  private kindsOf({ start, end, kind }: Slot): number {
    if (kind !== TOKEN.text && kind !== TOKEN.escaped) return kind;
    const isShort = end - start <= 80;
    if (!isShort || !isMissing(JSON.parse(this.scanner.bytes.toString('utf8', start, end))))
      return TOKEN.text | TOKEN.escaped;
    this.scanner.wasm.addSpelling(start, end);
    return TOKEN.missing;
  }

  /** The child of `parent` for the text from `from` to `to` and then the slot, or with none the end of the record. */
  private childOf(parent: number, from: number, to: number, slot?: Slot): number {
    const { bytes, words, wasm } = this.scanner;
    const kinds = slot ? this.kindsOf(slot) : 0;
    const cell = 4 * CELL_WORDS * (slot?.column ?? this.wanted.size);
    const fits = (node: number): boolean =>
      (words[node + KINDS] === 0) === (kinds === 0) &&
      (words[node + KINDS] & CONTAINERS) === (kinds & CONTAINERS) &&
      words[node + CELL] === cell &&
      bytes.compare(bytes, from, to, words[node + LITERAL], words[node + LITERAL] + words[node + LENGTH]) === 0;
    let link = parent + CHILD;
    while (words[link] !== 0 && !fits(words[link] >> 2)) link = (words[link] >> 2) + SIBLING;
    if (words[link] === 0) {
      words[link] = wasm.NODES.value + 4 * NODE_WORDS * this.nodes++;
      words.set([from, to - from, 0, cell, 0, 0], words[link] >> 2);
      words[(words[link] >> 2) + IS_TYPE] = Number(slot?.isType ?? false);
    }
    const node = words[link] >> 2;
    words[node + KINDS] |= kinds;
    return node;
  }

  /** The text must be one valid record. `matched` records have fitted a template so far. */
  learn(start: number, end: number, matched: number): void {
    if (this.learnt >= FREE_TEMPLATES + matched / MATCHES_PER_TEMPLATE) return;
    this.learnt++;
    const { wasm } = this.scanner;
    const found = slotsOf(this.scanner, start, end);
    const slots =
      found && this.nodes + found.length < wasm.MAX_NODES.value ? this.placed(found, start, end) : undefined;
    if (!slots) return;
    let [node, from] = [wasm.NODES.value >> 2, start];
    for (const slot of slots) [node, from] = [this.childOf(node, from, slot.start, slot), slot.end];
    this.childOf(node, from, end);
  }
}

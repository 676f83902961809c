// GeoJSON, JSON arrays and JSON Lines. A key may first appear in the last record, and so may a CRS, so opening reads
// the whole input once. Its rows are kept if they are few, and parsed again if not.
import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted } from '../../errors.js';
import type { Source } from '../../files/source.js';
import { withCrs } from '../../table/geometry.js';
import { check, Damage, explainDamage } from '../../table/open/damage.js';
import { listOf, printable, quote } from '../../text/wording.js';
import { oneSystem } from '../crs/declared.js';
import type { OpenReader, ReaderOptions, TableReader } from '../reader.js';
import { PREVIEW_ROWS } from '../reader.js';
import { EXPORT_GIS } from '../sources/signature.js';
import { withDateOrder } from '../typed/date-order.js';
import { holdsGeometry, LooseBatch, looseRows, looseTypes } from '../typed/loose-columns.js';
import { featuresOf, parseJson, RecordLayout } from './records.js';
import { ABOUT_RECORDS, listsIn, recordsOf } from './shapes.js';
import { checkNesting, JsonLimit, JsonSplitter, type Piece } from './split.js';
import { utf8Chunks } from './utf8.js';

const BATCH_ROWS = 1 << 16;
const LONG_LINE = 1 << 16;
const BATCH_CHARACTERS = 2 ** 24;
/** Parsed cells take about as much memory as their text. */
const KEPT_CHARACTERS = 2 ** 28;

/** One pass over the input. */
class JsonRows {
  /** Whether rows are located by line, as they are when the input is a sequence of values. */
  byLine = false;
  characters = 0;
  guessedEncoding?: string;
  unreadLists: string[] = [];
  private batch = new LooseBatch();
  private readonly full: LooseBatch[] = [];
  private batchStart = 0;
  private count = 0;
  private line = 0;

  constructor(
    private readonly layout: RecordLayout,
    private readonly options: ReaderOptions,
  ) {}

  private addRecord(record: unknown, line?: number): void {
    if (this.count === 0 && this.layout.takeHeader(record, this.options.header)) {
      this.count++;
      return;
    }
    this.endRow(line, this.layout.add(this.batch, record));
  }

  private endRow(line: number | undefined, fault: string | undefined): void {
    this.count++;
    this.batch.endRow(line ?? this.count, fault);
    if (this.batch.length === BATCH_ROWS) this.endBatch();
  }

  private endBatch(): void {
    if (this.batch.length > 0) this.full.push(this.batch);
    this.batch = new LooseBatch();
    this.batchStart = this.characters;
  }

  private addValue(value: unknown, line: number): void {
    const features = featuresOf(value);
    if (features) this.layout.noteCrs(value);
    const isList = Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === 'object' && item);
    for (const record of features ?? (isList ? value : [value])) this.addRecord(record, line);
  }

  private addLines(text: string, cut: boolean): void {
    const lines = text.split('\n');
    if (!cut) lines.pop();
    for (const whole of lines) {
      const line = whole.replace('\x1e', '').trim();
      this.line++;
      if (line === '') continue;
      if (line.length > LONG_LINE) checkNesting(line);
      let value: unknown;
      try {
        value = parseJson(line.endsWith(',') ? line.slice(0, -1) : line);
      } catch {
        check(!cut, `it ends in the middle of line ${this.line}`);
        this.endRow(this.line, 'the line is not valid JSON');
        continue;
      }
      this.addValue(value, this.line);
    }
  }

  private add(piece: Piece): void {
    this.characters += piece.text.length;
    if (piece.kind === 'lines') {
      this.byLine = true;
      this.addLines(piece.text, piece.cut);
    } else if (piece.kind === 'value' && !piece.alone) {
      this.byLine = true;
      this.addValue(this.parse(piece), piece.line);
    } else if (piece.kind === 'records') {
      for (const record of this.parse(piece) as unknown[]) this.addRecord(record);
    } else {
      const document = this.parse(piece);
      this.layout.noteDocument(document);
      const records = piece.kind === 'value' ? recordsOf(document, this.options) : [];
      check(records.length > 0 || !featuresOf(document)?.length, 'a long list comes before its features');
      for (const record of records) this.addRecord(record);
      const others = listsIn(document).filter(({ path, list }) => list !== records && !ABOUT_RECORDS.test(path));
      if (records[0] !== document) this.unreadLists = others.map(({ path }) => path);
    }
    if (this.characters - this.batchStart >= BATCH_CHARACTERS) this.endBatch();
  }

  private parse(piece: Piece): unknown {
    const { text } = piece;
    try {
      return parseJson(text);
    } catch (error) {
      const [cause, position] = (error as Error).message.split(/ in JSON at position (\d+)/);
      // Without a position, the message quotes the place itself.
      if (position === undefined) throw new Damage((error as Error).message.replace(/[\s\p{Cc}]+/gu, ' '));
      const before = text.slice(0, Number(position));
      const line = piece.kind === 'value' ? ` on line ${piece.line + before.split('\n').length - 1}` : '';
      throw new Damage(`${printable(cause)}${line}, after ${quote(before.slice(-40).replace(/\s+/g, ' '))}`);
    }
  }

  async *batches(source: Source, context: RunContext): AsyncIterable<LooseBatch> {
    const splitter = new JsonSplitter();
    const onStored = (done: number): void =>
      context.progress({ phase: 'read', done, total: source.size, unit: 'bytes' });
    const onGuess = (encoding: string): void => {
      this.guessedEncoding = encoding;
    };
    try {
      for await (const chunk of utf8Chunks(source, { encoding: this.options.encoding, onStored, onGuess })) {
        throwIfInterrupted(context.signal);
        for (const piece of splitter.push(chunk)) this.add(piece);
        yield* this.full.splice(0);
      }
      for (const piece of splitter.finish()) this.add(piece);
    } catch (error) {
      if (!(error instanceof JsonLimit)) throw explainDamage(source.name, 'JSON', error);
      throw new DataError(`${source.name} ${error.message}. Write it as JSON Lines with one flat record to a line.`);
    }
    this.endBatch();
    yield* this.full.splice(0);
  }
}

export const openJson: OpenReader = async (source, options, _kernel, context) => {
  const layout = new RecordLayout();
  const survey = new JsonRows(layout, options);
  const kinds: number[] = [];
  let first: LooseBatch | undefined;
  let kept: LooseBatch[] | undefined = [];
  for await (const batch of survey.batches(source, context)) {
    first ??= batch;
    batch.addKinds(kinds);
    if (survey.characters > KEPT_CHARACTERS) kept = undefined;
    kept?.push(batch);
  }
  if (layout.isQuantised)
    throw new DataError(`${source.name} is TopoJSON, which geocluster does not read. ${EXPORT_GIS}`);
  const encoding = survey.guessedEncoding;
  if (encoding)
    context.notice(
      `${source.name} is not UTF-8, and is read as ${encoding}. If its text looks wrong, give --encoding.`,
    );
  if (survey.unreadLists.length > 0) {
    context.warn(
      `${source.name} holds several lists of records, and one is read. Left out: ${listOf(survey.unreadLists, 8)}. To read another, extract it first, as with jq.`,
    );
  }
  const types = await looseTypes(layout.names, kinds);
  const crs = oneSystem([...layout.systems].map((text) => JSON.parse(text)));
  const fields = types.fields.map((field, at) =>
    crs !== undefined && holdsGeometry(kinds[at]) ? withCrs(field, crs) : field,
  );
  const inner = kinds.findIndex(holdsGeometry);
  const hasFeatures = layout.geometry !== undefined;
  const reader: TableReader = {
    format: hasFeatures ? 'GeoJSON' : survey.byLine ? 'JSON Lines' : 'JSON',
    fields,
    named: layout.named,
    geometry: layout.geometry ?? (inner === -1 ? undefined : inner),
    preview: first?.preview(types.fields.length, PREVIEW_ROWS) ?? [],
    guesses: encoding ? [{ what: 'encoding', value: encoding, flag: `--encoding ${encoding}` }] : [],
    locationUnit: survey.byLine ? 'line' : hasFeatures ? 'feature' : 'row',
    async *read(requests) {
      const quiet = { ...context, progress() {} };
      for await (const batch of kept ?? new JsonRows(layout, options).batches(source, quiet)) {
        throwIfInterrupted(context.signal);
        yield looseRows(batch, requests, types, options);
        await setImmediate();
      }
    },
    async close() {
      kept = undefined;
    },
  };
  return withDateOrder(reader, source.name, options);
};

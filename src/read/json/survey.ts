// What a JSON input holds. A key may first appear in the last record, and so may a CRS, so this reads all of it.
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { check } from '../../table/open/damage.js';
import { toUtf8 } from '../delimited/encoding.js';
import { readDivision } from '../read-parts.js';
import type { ReaderOptions } from '../reader.js';
import { PREVIEW_ROWS } from '../reader.js';
import { LooseBatch } from '../typed/loose-columns.js';
import type { JsonOutcome } from './decoder.js';
import { divideJson, type JsonInput, SECONDS_PER_BYTE } from './divide.js';
import type { JsonDocument } from './outline.js';
import { featuresOf, parseJson, RecordLayout } from './records.js';
import { contentOf } from './segments.js';
import { ABOUT_RECORDS, listsIn, recordsOf } from './shapes.js';
import { damageOf, MAX_VALUE_BYTES, parseFault, tooLong } from './syntax.js';

const BATCH_ROWS = 1 << 16;

export class JsonSurvey {
  readonly layout = new RecordLayout();
  readonly kinds: number[] = [];
  /** Rows may lack the last columns. */
  readonly preview: (string | null)[][] = [];
  /** Bytes that are not UTF-8 were met. */
  repaired = false;
  unreadLists: string[] = [];
  /** The segments up to the last that holds rows. */
  segments = 1;
  private surveyed = 0;
  /** The rows of a document. */
  readonly batches: LooseBatch[] = [];

  constructor(private readonly options: ReaderOptions) {}

  private parse(bytes: Uint8Array, line?: number): unknown {
    const { text: utf8, repaired } = toUtf8(bytes, 'utf-8');
    const text = Buffer.from(utf8.buffer, utf8.byteOffset, utf8.length).toString();
    this.repaired ||= repaired;
    try {
      return parseJson(text);
    } catch (error) {
      throw damageOf(parseFault(error as Error, text, line));
    }
  }

  /** `records` are those of the document's own that are read. */
  private noteLists(document: unknown, records: unknown[]): void {
    check(records.length > 0 || !featuresOf(document)?.length, 'a long list comes before its features');
    const others = listsIn(document).filter(({ path, list }) => list !== records && !ABOUT_RECORDS.test(path));
    if (records[0] !== document) this.unreadLists = others.map(({ path }) => path);
  }

  readDocument({ text, line }: JsonDocument): void {
    const { layout, batches } = this;
    const document = this.parse(text, line);
    layout.noteDocument(document);
    const records = recordsOf(document);
    this.noteLists(document, records);
    let batch: LooseBatch | undefined;
    for (const [index, record] of records.entries()) {
      if (index === 0 && layout.takeHeader(record, this.options.header)) continue;
      if (!batch || batch.length === BATCH_ROWS) batch = batches[batches.push(new LooseBatch()) - 1];
      batch.endRow(index + 1, layout.add(batch, record));
    }
    for (const full of batches) full.addKinds(this.kinds);
    this.preview.push(...(batches[0]?.preview(layout.names.length, PREVIEW_ROWS) ?? []));
  }

  private addSegment({ survey, repaired, length }: JsonOutcome): void {
    this.surveyed++;
    if (length > 0) this.segments = this.surveyed;
    this.repaired ||= repaired;
    if (!survey) return;
    const columns = this.layout.merge(survey);
    for (const [own, column] of columns.entries()) if (column >= 0) this.kinds[column] |= survey.kinds[own];
    for (const cells of survey.preview.slice(0, PREVIEW_ROWS - this.preview.length)) {
      const row = new Array<string | null>(this.layout.names.length).fill(null);
      for (const [own, column] of columns.entries()) if (column >= 0) row[column] = cells[own];
      this.preview.push(row);
    }
  }

  async readSequence(input: JsonInput, kernel: Kernel, context: RunContext): Promise<void> {
    const { source, sequence } = input;
    const { options } = this;
    /** Once a list has closed: its document, with no records in it. */
    const envelope: Uint8Array[] = [];
    let envelopeBytes = 0;
    const onSegment = (outcome: JsonOutcome): boolean => {
      const { segment } = outcome.part;
      context.progress({ phase: 'read', done: segment.stored, total: source.size, unit: 'bytes' });
      if (envelope.length > 0) {
        envelopeBytes += envelope[envelope.push(contentOf(segment, Buffer.allocUnsafe)) - 1].length;
        if (envelopeBytes > MAX_VALUE_BYTES) throw tooLong();
        return false;
      }
      this.addSegment(outcome);
      if (outcome.tail) envelope.push(sequence.prefix ?? new Uint8Array(0), outcome.tail);
      else division.release?.(outcome);
      return true;
    };
    const division = divideJson(
      input,
      { name: source.name, layout: sequence.layout, options },
      { onSegment, previews: () => this.preview.length < PREVIEW_ROWS },
    );
    division.seconds = Math.max(division.seconds, (options.input?.bytes ?? 0) * SECONDS_PER_BYTE);
    await readDivision(division, 0, kernel, context).next();
    if (envelope.length === 0) return;
    const document = this.parse(Buffer.concat(envelope));
    this.layout.noteDocument(document);
    this.noteLists(document, []);
  }
}

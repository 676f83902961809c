// The reader that KML and GPX share. A column or a layer may first appear at the end, so opening reads the whole input
// once. Its features are kept if they are few, and parsed again if not.
import { SaxesParser } from 'saxes';
import type { RunContext } from '../../context.js';
import { throwIfInterrupted } from '../../errors.js';
import type { Source } from '../../files/source.js';
import type { GeoJsonGeometry } from '../../table/geometry.js';
import { check, explainDamage } from '../../table/open/damage.js';
import { BATCH_FEATURES, geometryName } from '../features/arrays.js';
import { type Guess, type OpenReader, PREVIEW_ROWS, type ReaderOptions, type TableReader } from '../reader.js';
import { roughText } from '../sources/signature.js';
import { withDateOrder } from '../typed/date-order.js';
import { type Cell, LooseBatch, looseRows, looseTypes } from '../typed/loose-columns.js';
import { parseTime } from '../values/time.js';
import { utf8Chunks } from './utf8.js';

export interface XmlFeature {
  /** A number of the format's own. */
  layer: number;
  line: number;
  cells: Map<string, Cell>;
  geometry?: GeoJsonGeometry;
}

/** One pass over a document. `path` is the open elements without their prefixes, the current one last. */
export interface FeatureParser {
  open(path: readonly string[], attributes: Record<string, string | undefined>, line: number): void;
  /** `text` is undefined for an element that has others in it. Returns the feature that ends here. */
  close(path: readonly string[], text: string | undefined): XmlFeature | undefined;
  /** After the pass: the layers to read, among those that have features. */
  choose(file: string, filled: number[], context: RunContext): { layers: number[]; guesses: Guess[] };
}

const MAX_DEPTH = 100;
const MAX_COLUMNS = 16_384;
const MAX_ELEMENT_CHARACTERS = 2 ** 28;
const KEPT_BYTES = 2 ** 26;
const BATCH_BYTES = 2 ** 24;

/** A number only where its text can be had back, which keeps the zeros of a postcode. */
export const untypedCell = (text: string): Cell =>
  String(Number(text)) === text && /\d/.test(text) ? Number(text) : text;

export const numberCell = (text: string): Cell =>
  /^[+-]?(\d{1,15}(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : text;

export function timeCell(text: string): Cell {
  const time = /^\d{4}-/.test(text) ? parseTime(text) : Number.NaN;
  return Number.isNaN(time) ? text : new Date(time);
}

/** Yields the features that end in each stretch of the input, with the stretch's length. */
async function* featuresOf(
  source: Source,
  format: string,
  parser: FeatureParser,
  options: ReaderOptions,
  context: RunContext,
): AsyncIterable<{ features: XmlFeature[]; bytes: number }> {
  const xml = new SaxesParser();
  const path: string[] = [];
  const features: XmlFeature[] = [];
  let text: string | undefined;
  let unbroken = 0;
  xml.on('opentag', ({ name, attributes }) => {
    check(path.push(name.slice(name.indexOf(':') + 1)) <= MAX_DEPTH, `its XML nests over ${MAX_DEPTH} deep`);
    parser.open(path, attributes as Record<string, string>, xml.line);
    [text, unbroken] = ['', 0];
  });
  xml.on('closetag', () => {
    const feature = parser.close(path, text?.trim());
    if (feature) features.push(feature);
    path.pop();
    text = undefined;
  });
  for (const event of ['text', 'cdata'] as const) {
    xml.on(event, (piece) => {
      if (text !== undefined) text += piece;
    });
  }
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)/i.exec(roughText(await source.head(200)))?.[1];
  const onStored = (done: number): void => context.progress({ phase: 'read', done, total: source.size, unit: 'bytes' });
  const decoder = new TextDecoder();
  let hasBegun = false;
  try {
    for await (const chunk of utf8Chunks(source, { encoding: options.encoding ?? declared, onStored })) {
      throwIfInterrupted(context.signal);
      const piece = decoder.decode(chunk, { stream: true });
      // XML allows nothing before its declaration, but scripts often leave a blank line there.
      const kept: string = hasBegun ? piece : piece.trimStart();
      hasBegun ||= kept !== '';
      unbroken += kept.length;
      check(unbroken <= MAX_ELEMENT_CHARACTERS, 'an element holds over 256 MiB of text');
      xml.write(kept);
      yield { features: features.splice(0), bytes: chunk.length };
    }
    xml.close();
  } catch (error) {
    if (error instanceof Error)
      error.message = error.message.replace(/^(\d+):\d+:/, 'line $1:').replace(/\p{Cc}/gu, ' ');
    throw explainDamage(source.name, format, error);
  }
}

/** For each column of a layer, one cell of each type that it holds. */
type Examples = Map<string, Map<string, Cell>>;

function noteCells(examples: Examples, { cells }: XmlFeature): void {
  for (const [name, cell] of cells) {
    if (!examples.has(name)) examples.set(name, new Map());
    // Any text makes a column one of text, even a word that could mean "missing".
    examples.get(name)?.set(typeof cell, typeof cell === 'string' ? 'text' : cell);
  }
}

export function xmlReader(format: string, newParser: (layer: string | undefined) => FeatureParser): OpenReader {
  return async (source, options, _kernel, context) => {
    const survey = newParser(options.layer);
    const found = new Map<number, { examples: Examples; first: XmlFeature[] }>();
    let kept: { features: XmlFeature[]; bytes: number }[] | undefined = [];
    let total = 0;
    for await (const stretch of featuresOf(source, format, survey, options, context)) {
      for (const feature of stretch.features) {
        const layer = found.get(feature.layer) ?? { examples: new Map(), first: [] as XmlFeature[] };
        found.set(feature.layer, layer);
        noteCells(layer.examples, feature);
        if (layer.first.length < (kept ? PREVIEW_ROWS : 5)) layer.first.push(feature);
        if (layer.examples.size > MAX_COLUMNS)
          throw explainDamage(source.name, format, new Error(`it has over ${MAX_COLUMNS} columns`));
      }
      total += stretch.bytes;
      if (total > KEPT_BYTES) kept = undefined;
      kept?.push(stretch);
    }
    const { layers, guesses } = survey.choose(source.name, [...found.keys()], context);
    const chosen = layers.flatMap((layer) => found.get(layer) ?? []);
    const names = [...new Set(chosen.flatMap(({ examples }) => [...examples.keys()]))];
    const columns = new Map(names.map((name, index) => [name, index]));
    const geometry = names.length;

    function add(batch: LooseBatch, feature: XmlFeature): LooseBatch {
      for (const [name, cell] of feature.cells) batch.set(columns.get(name) as number, cell);
      batch.set(geometry, feature.geometry ?? null);
      batch.endRow(feature.line);
      return batch;
    }

    const typical = new LooseBatch();
    for (const [name, cells] of chosen.flatMap(({ examples }) => [...examples])) {
      for (const cell of cells.values()) typical.set(columns.get(name) as number, cell);
    }
    typical.set(geometry, { type: 'Point', coordinates: [] });
    const kinds: number[] = [];
    typical.addKinds(kinds);
    const types = await looseTypes([...names, geometryName(names)], kinds);
    const first = chosen.flatMap((layer) => layer.first).sort((a, b) => a.line - b.line);
    const wanted = new Set(layers);

    const reader: TableReader = {
      format,
      fields: types.fields,
      named: true,
      geometry,
      preview: first
        .slice(0, PREVIEW_ROWS)
        .reduce(add, new LooseBatch())
        .preview(geometry + 1, PREVIEW_ROWS),
      guesses,
      locationUnit: 'line',
      async *read(requests) {
        const quiet = { ...context, progress() {} };
        let [batch, bytes] = [new LooseBatch(), 0];
        for await (const stretch of kept ?? featuresOf(source, format, newParser(options.layer), options, quiet)) {
          throwIfInterrupted(context.signal);
          for (const feature of stretch.features) if (wanted.has(feature.layer)) add(batch, feature);
          bytes += stretch.bytes;
          if (batch.length === 0 || (batch.length < BATCH_FEATURES && bytes < BATCH_BYTES)) continue;
          yield looseRows(batch, requests, types, options);
          [batch, bytes] = [new LooseBatch(), 0];
        }
        if (batch.length > 0) yield looseRows(batch, requests, types, options);
      },
      async close() {
        kept = undefined;
      },
    };
    return withDateOrder(reader, source.name, options);
  };
}

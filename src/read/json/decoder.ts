// Segments of JSON as parts. A survey finds each one's columns, and a later pass gives the rows of those requested.
import type { OpenDecoder } from '../division.js';
import type { ColumnRequest, ReaderOptions, RowBatch } from '../reader.js';
import { PREVIEW_ROWS } from '../reader.js';
import { readError } from '../sources/local.js';
import { type LooseTypes, looseColumn, looseTypes } from '../typed/loose-columns.js';
import { type JsonColumnBuilder, jsonColumnBuilder, type ReadLoose } from './column-builders.js';
import { type JsonPart, SegmentParser } from './parse-segment.js';
import { type ColumnPath, type LayoutSummary, pathKey } from './records.js';
import { getJsonScanner, type JsonLayout } from './scanner.js';
import { JsonLimit, type SyntaxFault } from './syntax.js';

export interface JsonSettings {
  name: string;
  layout: JsonLayout;
  options: ReaderOptions;
  /** Absent in the survey. */
  requests?: (ColumnRequest & { path: ColumnPath; kinds: number })[];
}

/** The part goes back, since it may have to be parsed again. */
export interface JsonOutcome extends Pick<SegmentParser, 'length' | 'lines' | 'repaired' | 'leftover' | 'tail'> {
  part: JsonPart;
  /** The items of a list that were passed. */
  items: number;
  /** Each row's place, or the first row's when the rest count on from it. */
  places: Int32Array | number;
  fault?: SyntaxFault;
  limit?: string;
  survey?: LayoutSummary & { preview: (string | null)[][] };
}

export const locator =
  ({ places }: JsonOutcome) =>
  (row: number): number =>
    typeof places === 'number' ? places + row : places[row];

function placesOf({ places: blocks, length, sharesPlaces }: SegmentParser): JsonOutcome['places'] {
  const [[first]] = blocks;
  if (!sharesPlaces && blocks.at(-1)?.at(-1) === first + length - 1) return first;
  const places = new Int32Array(length);
  blocks.reduce((at, block) => {
    places.set(block, at);
    return at + block.length;
  }, 0);
  return places;
}

function surveyOf({ layout, parsed }: SegmentParser, { previews }: JsonPart): JsonOutcome['survey'] {
  const kinds: number[] = [];
  parsed.addKinds(kinds);
  return { ...layout.summary(kinds), preview: previews ? parsed.preview(layout.names.length, PREVIEW_ROWS) : [] };
}

function rowsOf(
  { layout, parsed, parsedRows, length }: SegmentParser,
  builders: JsonColumnBuilder[],
  { requests = [], options }: JsonSettings,
  types: LooseTypes,
): Omit<RowBatch, 'locate'> {
  const malformed = new Map([...parsed.malformed].map(([row, reason]) => [parsedRows[row], reason]));
  const byKey = new Map(layout.paths.map((path, column) => [pathKey(path), parsed.columns[column]]));
  const columns = requests.map((request, field) => {
    const { rows = [], cells = [] } = byKey.get(pathKey(request.path)) ?? {};
    const readLoose: ReadLoose = (loose, count, rowOf) => {
      const faults = new Map<number, string>();
      const column = looseColumn(loose, count, { ...request, field }, types, options, faults);
      for (const [row, reason] of faults) malformed.set(rowOf(row), reason);
      return column;
    };
    return builders[field].finish(length, { rows: rows.map((row) => parsedRows[row]), cells, kinds: 0 }, readLoose);
  });
  return {
    length,
    mapped: false,
    column: (request) => columns[request],
    malformed: malformed.size > 0 ? malformed : undefined,
  };
}

export const open: OpenDecoder<JsonSettings, JsonPart, JsonOutcome> = async (settings) => {
  const { name, layout, options, requests = [] } = settings;
  const keys = requests.map(({ path }) => pathKey(path));
  const wanted = new Map([...new Set(keys)].map((key, column) => [key, column]));
  const types = await looseTypes(
    keys,
    requests.map(({ kinds }) => kinds),
  );
  return {
    decode(part) {
      const scanner = getJsonScanner();
      const builders = requests.map((request, at) => {
        const scanned = { scanner, column: wanted.get(keys[at]) as number, width: wanted.size };
        return jsonColumnBuilder(scanned, request, types.fields[at].type, options);
      });
      try {
        const parser = new SegmentParser(scanner, { layout, header: options.header, wanted }, part, builders);
        parser.read();
        const { length, lines, repaired, leftover, tail, fault } = parser;
        const items = scanner.wasm.place.value - 1;
        const outcome: JsonOutcome = { part, length, lines, repaired, leftover, tail, fault, items, places: 1 };
        if (!settings.requests) return { outcome: { ...outcome, survey: surveyOf(parser, part) } };
        if (fault || length === 0) return { outcome };
        outcome.places = placesOf(parser);
        return { outcome, batch: { ...rowsOf(parser, builders, settings, types), locate: locator(outcome) } };
      } catch (error) {
        if (!(error instanceof JsonLimit)) throw readError(name, error);
        return { outcome: { part, length: 0, lines: 0, items: 0, places: 1, repaired: false, limit: error.message } };
      }
    },
  };
};

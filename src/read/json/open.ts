// GeoJSON, JSON arrays and JSON Lines. Opening surveys the whole input, and each read parses it again in parts. Only a
// document whose records lie in no long list is parsed once and kept.
import { setImmediate } from 'node:timers/promises';
import type { RunContext } from '../../context.js';
import type { Kernel } from '../../engine/kernel.js';
import { DataError, throwIfInterrupted } from '../../errors.js';
import type { Source } from '../../files/source.js';
import { withCrs } from '../../table/geometry.js';
import { listOf } from '../../text/wording.js';
import { oneSystem } from '../crs/declared.js';
import { SEGMENT_BYTES } from '../delimited/segments.js';
import type { Division } from '../division.js';
import { readInParts } from '../read-parts.js';
import type { ColumnRequest, ReaderOptions, RowBatch, TableReader } from '../reader.js';
import { EXPORT_GIS } from '../sources/signature.js';
import { withDateOrder } from '../typed/date-order.js';
import { holdsGeometry, looseRows, looseTypes } from '../typed/loose-columns.js';
import { divideJson, type JsonInput } from './divide.js';
import { findOutline } from './outline.js';
import { JsonSurvey } from './survey.js';
import { explainJson } from './syntax.js';
import { asUtf8 } from './utf8.js';

/** `segmentBytes` is for tests, which put borders everywhere. */
export async function openJson(
  source: Source,
  options: ReaderOptions,
  kernel: Kernel,
  context: RunContext,
  segmentBytes = SEGMENT_BYTES,
): Promise<TableReader> {
  const { text, guessed } = await asUtf8(source, options.encoding);
  const survey = new JsonSurvey(options);
  const { layout, kinds } = survey;
  let input: JsonInput | undefined;
  try {
    const outline = await findOutline(text.chunks());
    if (outline.layout === 'document') survey.readDocument(outline);
    else {
      input = { source: text, sequence: outline, segmentBytes };
      await survey.readSequence(input, kernel, context);
    }
  } catch (error) {
    throw explainJson(source.name, error);
  }
  if (layout.isQuantised)
    throw new DataError(`${source.name} is TopoJSON, which geocluster does not read. ${EXPORT_GIS}`);
  const encoding = guessed ?? (survey.repaired ? 'windows-1252' : undefined);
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
  const crs = oneSystem([...layout.systems].map((system) => JSON.parse(system)));
  const fields = types.fields.map((field, at) =>
    crs !== undefined && holdsGeometry(kinds[at]) ? withCrs(field, crs) : field,
  );
  const inner = kinds.findIndex(holdsGeometry);
  const hasFeatures = layout.geometry !== undefined;
  const byLine = input !== undefined && input.sequence.layout !== 'list';

  async function* readKept(requests: readonly ColumnRequest[]): AsyncIterable<RowBatch> {
    for (const batch of survey.batches) {
      throwIfInterrupted(context.signal);
      yield looseRows(batch, requests, types, options);
      await setImmediate();
    }
  }

  async function divide(from: JsonInput, asked: readonly ColumnRequest[]): Promise<Division> {
    const requests = asked.map((one) => ({ ...one, path: layout.paths[one.field], kinds: kinds[one.field] }));
    const settings = { name: source.name, layout: from.sequence.layout, options, requests };
    return divideJson(from, settings, { segments: survey.segments, onSegment: () => true });
  }

  const reader: TableReader = {
    format: hasFeatures ? 'GeoJSON' : byLine ? 'JSON Lines' : 'JSON',
    fields,
    named: layout.named,
    geometry: layout.geometry ?? (inner === -1 ? undefined : inner),
    preview: survey.preview.map((row) => types.fields.map((_, field) => row[field] ?? null)),
    guesses: encoding ? [{ what: 'encoding', value: encoding, flag: `--encoding ${encoding}` }] : [],
    locationUnit: byLine ? 'line' : hasFeatures ? 'feature' : 'row',
    read: input ? readInParts((requests) => divide(input, requests), kernel, context) : readKept,
    async close() {
      survey.batches.length = 0;
    },
  };
  return withDateOrder(reader, source.name, options);
}

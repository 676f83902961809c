import type { RunContext } from '../context.js';
import { DataError, UsageError } from '../errors.js';
import { agreementOn, matchCenters } from '../fit/compare.js';
import { evaluate } from '../fit/kmeans.js';
import type { Model } from '../fit/model.js';
import { placeName } from '../places/place-name.js';
import type { CompareSubject } from '../report/subject.js';
import { type ComparedModel, type CompareResult, MODEL_FORMAT } from '../result.js';
import { openSpace, type Space } from '../space/space.js';
import { checkModel, checkOptions } from './check-options.js';
import { Delivery } from './deliver.js';
import type { CompareOptions, ModelSource } from './options.js';
import { finishRun, type LoadedInput, type Measure, type Run, runReport, startRun, withRows } from './rows.js';
import { alignedTo, clustered, columnOrder, loadModel, reordered } from './saved.js';

type Two<T> = readonly [T, T];

function comparable([a, b]: Two<Model>, names: Two<string>): Two<Model> {
  const order = a.input.kind === b.input.kind && columnOrder(b.columns, a.columns);
  if (order) return [a, reordered(b, order)];
  throw new DataError(
    `${names[0]} clusters ${clustered(a.input.kind, a.columns)} and ${names[1]} clusters ` +
      `${clustered(b.input.kind, b.columns)}, so their centres cannot be matched. Compare models of the same columns.`,
  );
}

function sharedMeasure(
  [a, b]: Two<Model>,
  names: Two<string>,
  { distance }: CompareOptions,
  context: RunContext,
): Measure {
  if (a.input.kind === 'position')
    return { distance: distance ?? (a.distance === b.distance ? a.distance : 'great-circle') };
  if ((distance ?? 'euclidean') !== 'euclidean') {
    throw new UsageError(`--distance ${distance} is for positions, and these models cluster columns. Leave it out.`);
  }
  if (JSON.stringify(a.scaling?.factor) !== JSON.stringify(b.scaling?.factor)) {
    context.notice(`The models are scaled differently. Distances and costs use the scaling of ${names[0]}.`);
  }
  return { scaling: a.scaling };
}

function described({ k, distance, clusters, input }: Model, name: string): ComparedModel {
  const place = (center: number[]) => input.kind === 'position' && { place: placeName(center) };
  return { name, k, distance, clusters: clusters.map(({ id, center }) => ({ id, center, ...place(center) })) };
}

async function matched(space: Space, [a, b]: Two<Model>, names: Two<string>): Promise<Omit<CompareResult, 'run'>> {
  const { distance, unit, columns, scaling } = space;
  return {
    format: MODEL_FORMAT,
    kind: 'compare',
    distance,
    unit,
    columns,
    ...(scaling && { scaling }),
    models: { a: described(a, names[0]), b: described(b, names[1]) },
    ...(await matchCenters(space, a.clusters, b.clusters)),
  };
}

/** With no input, the centres themselves are the rows that give the measure a space. */
async function onCenters(run: Run, models: Two<Model>, names: Two<string>, measure: Measure): Promise<CompareResult> {
  const { kernel, context } = run;
  const loadedAt = performance.now();
  const [{ columns, input: recipe }] = models;
  const clusters = models.flatMap((model) => model.clusters);
  const values = columns.map((_, at) => Float64Array.from(clusters, ({ center }) => center[at]));
  const batch = { length: clusters.length, mapped: false, load: () => ({ values, sourceRows: 1 }) };
  const engine = await kernel.openEngine([batch], columns.length, context);
  try {
    const space = await openSpace(engine, kernel, { ...measure, columns, recipe }, context);
    return { ...(await matched(space, models, names)), run: runReport(run, loadedAt) };
  } finally {
    await engine.close();
  }
}

async function onRows(rows: LoadedInput, [a, b]: Two<Model>, names: Two<string>, measure: Measure) {
  const { dataset } = rows;
  const space = await rows.space(measure);
  const own = (model: Model): Promise<Space> => rows.space({ distance: model.distance, scaling: model.scaling });
  const costs = { a: (await evaluate(space, a.clusters)).sse, b: (await evaluate(space, b.clusters)).sse };
  const spaces = [await own(a), await own(b)] as const;
  const agreement = await agreementOn(dataset.batches, spaces, [a.clusters, b.clusters]);
  const centers = await matched(space, [a, b], names);
  const result: CompareResult = {
    ...centers,
    pairs: centers.pairs.map((pair) => ({ ...pair, shared: agreement.shared(pair.a, pair.b) })),
    rows: dataset.rows,
    adjustedRand: agreement.adjustedRand(),
    costs,
    run: runReport(rows, dataset.loadedAt),
  };
  return { result, spaces };
}

/** Matches two models' centres. With `input`, also measures how alike they split those rows, and at what cost. */
export async function compare(a: ModelSource, b: ModelSource, given?: CompareOptions): Promise<CompareResult> {
  const options = checkOptions('compare', given);
  checkModel(a);
  checkModel(b);
  const delivery = new Delivery('compare', options.input, options, [a, b]);
  const run = await startRun(options);
  const names = [typeof a === 'string' ? a : 'A', typeof b === 'string' ? b : 'B'] as const;
  const saved = comparable([await loadModel(a, run), await loadModel(b, run)], names);
  const draw = async (
    models: Two<Model>,
    subject: Pick<CompareSubject, 'result' | 'spaces'>,
  ): Promise<CompareResult> => {
    await delivery.pictures(
      { kind: 'compare', names, models: models as CompareSubject['models'], ...subject },
      run.context,
    );
    return finishRun(run, subject.result);
  };
  if (options.input === undefined) {
    return draw(saved, {
      result: await onCenters(run, saved, names, sharedMeasure(saved, names, options, run.context)),
    });
  }
  return withRows(run, options.input, options, { model: saved[0] }, async (rows) => {
    delivery.protect(rows.dataset);
    const models = [alignedTo(saved[0], rows.dataset), alignedTo(saved[1], rows.dataset)] as const;
    return draw(models, await onRows(rows, models, names, sharedMeasure(models, names, options, run.context)));
  });
}

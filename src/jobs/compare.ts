import type { RunContext } from '../context.js';
import { DataError, UsageError } from '../errors.js';
import { agreementOn, matchCenters } from '../fit/compare.js';
import { evaluate } from '../fit/kmeans.js';
import type { Model } from '../fit/model.js';
import { placeName } from '../places/place-name.js';
import type { CompareSubject } from '../report/subject.js';
import { type Cluster, type ComparedModel, type CompareResult, isPlain, MODEL_FORMAT } from '../result.js';
import { centerOf } from '../space/geometry.js';
import { openSpace, type Space } from '../space/space.js';
import { codeOf } from '../table/category-codes.js';
import { checkModel, checkOptions } from './check-options.js';
import { Delivery } from './deliver.js';
import type { CompareOptions, ModelSource } from './options.js';
import { finishRun, type LoadedInput, type Measure, type Run, runReport, startRun, withRows } from './rows.js';
import { alignedTo, clustered, loadModel, matchedByName } from './saved.js';

type Two<T> = readonly [T, T];

/** The two in one order of columns, and each knowing the values of both. */
function comparable([a, unaligned]: Two<Model>, names: Two<string>): Two<Model> {
  const b = matchedByName(unaligned, { columns: a.columns, recipe: a.input });
  if (!b) {
    throw new DataError(
      `${names[0]} clusters ${clustered(a.input, a.columns)} and ${names[1]} clusters ` +
        `${clustered(unaligned.input, unaligned.columns)}, so their centres cannot be matched. Compare models of the same columns.`,
    );
  }
  const categories = a.input.categories?.map(({ column, values }, at) => ({
    column,
    values: [...new Set([...values, ...(b.input.categories?.[at].values ?? [])])].sort(),
  }));
  const knowing = (model: Model): Model => (categories ? { ...model, input: { ...model.input, categories } } : model);
  return [knowing(a), knowing(b)];
}

function sharedMeasure(
  [a, b]: Two<Model>,
  names: Two<string>,
  { distance }: CompareOptions,
  context: RunContext,
): Measure {
  if (a.input.kind === 'position' && isPlain(a.input)) {
    return { distance: distance ?? (a.distance === b.distance ? a.distance : 'great-circle') };
  }
  // Scaling belongs to one distance, so the measure is one of the models' own.
  const side = distance === undefined ? 0 : [a, b].findIndex((model) => model.distance === distance);
  if (side < 0) {
    const cause =
      a.input.kind === 'columns' && distance !== 'euclidean' && distance !== 'cosine'
        ? 'is for positions, and these models cluster columns'
        : 'is not the distance of either model';
    throw new UsageError(`--distance ${distance} ${cause}. Leave it out.`);
  }
  const factors = ({ scaling }: Model): string => JSON.stringify([scaling?.factor, scaling?.categories]);
  if (a.distance !== b.distance) {
    context.notice(`The models measure differently. Distances and costs use the distance of ${names[side]}.`);
  } else if (factors(a) !== factors(b)) {
    context.notice(`The models are scaled differently. Distances and costs use the scaling of ${names[0]}.`);
  }
  return { distance: [a, b][side].distance, scaling: [a, b][side].scaling };
}

function described({ k, distance, clusters, input }: Model, name: string): ComparedModel {
  const describe = ({ id, center, categories }: Cluster) => ({
    id,
    center,
    ...(categories && { categories }),
    ...(input.kind === 'position' && { place: placeName(center) }),
  });
  return { name, k, distance, clusters: clusters.map(describe) };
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
  const values = [
    ...columns.map((_, at) => Float64Array.from(clusters, ({ center }) => center[at])),
    ...(recipe.categories ?? []).map(({ values }) => new Float64Array(clusters.length).fill(codeOf(values[0]))),
  ];
  const batch = { length: clusters.length, mapped: false, load: () => ({ values, sourceRows: 1 }) };
  const engine = await kernel.openEngine([batch], values.length, context);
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
  // A border's prices mean nothing in another measure.
  const isOwn = ({ distance, scaling }: Model): boolean =>
    distance === space.distance && String(scaling?.factor) === String(space.scaling?.factor);
  const costOf = async (model: Model): Promise<number> =>
    (await evaluate(space, isOwn(model) ? model.clusters : model.clusters.map(centerOf))).sse /
    (space.distance === 'cosine' ? 2 : 1);
  const costs = { a: await costOf(a), b: await costOf(b) };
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
  // Both models must be able to label every row, and a cosine model cannot label one of zeros.
  const reading = { ...options, distance: saved.find(({ input }) => input.distance)?.distance };
  return withRows(run, options.input, reading, { model: saved[0] }, async (rows) => {
    delivery.protect(rows.dataset);
    const models = [alignedTo(saved[0], rows.dataset), alignedTo(saved[1], rows.dataset)] as const;
    return draw(models, await onRows(rows, models, names, sharedMeasure(models, names, options, run.context)));
  });
}

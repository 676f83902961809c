// Sites and limits for the jobs. Loaded only by a run that has any.
import { existsSync } from 'node:fs';
import { DataError, UsageError } from '../errors.js';
import { type Fit, type FitSettings, warnOfCap } from '../fit/kmeans.js';
import type { Model } from '../fit/model.js';
import { parseLength } from '../fit/stopping.js';
import type { Dataset } from '../input/dataset.js';
import { readSites, type Site } from '../input/sites.js';
import { isStartMethod, MAX_K } from '../options/fit.js';
import { checkDistance, type PlanningOptions, shareOf } from '../options/planning.js';
import { withGatheredRows } from '../planning/gathered.js';
import { type Goal, hasLoadLimits, listedSites } from '../planning/goal.js';
import { measure } from '../planning/measure.js';
import { givenK, makePlan } from '../planning/plan.js';
import { followPlan } from '../planning/series.js';
import { planSweep } from '../planning/sweep.js';
import { type Cluster, type Limits, limitsLoads, type Unit } from '../result.js';
import { type Space, unitOf } from '../space/space.js';
import type { PointBatch } from '../table/points.js';
import { grouped } from '../text/format.js';
import type { Delivery } from './deliver.js';
import type { KmeansOptions, PredictOptions } from './options.js';
import type { LoadedInput, Measure, Run } from './rows.js';
import { withSource } from './saved.js';

type Options = PlanningOptions & Pick<KmeansOptions, 'engine' | 'strict' | 'maxIter' | 'init'> & { k?: unknown };

const filesOf = ({ fixed, sites }: PlanningOptions): string[] =>
  [fixed ?? [], sites === 'rows' ? [] : (sites ?? [])].flat();

/** Fails before the input is read for a file of sites that is not there. Gives what to call once it is read. */
export async function preparePlanning(options: Options, run: Run) {
  const missing = filesOf(options).filter((path) => path !== '-' && !existsSync(path) && !/[*?[{]|^s3:/.test(path));
  for (const path of missing) await withSource(path, run, async () => {});
  return (rows: LoadedInput, measure: Measure, delivery: Delivery) => Planning.open(options, rows, measure, delivery);
}

async function sitesOf(
  flag: string,
  path: string,
  rows: LoadedInput,
  strict: boolean,
  delivery: Delivery,
): Promise<Site[]> {
  const { dataset, kernel, context } = rows;
  if (dataset.recipe.categories) throw new UsageError(`${flag} FILE does not work with categories. Give --sites rows.`);
  const remedy = `The flags for reading apply to the input alone. Give this file a header with ${dataset.columns.join(', ')}, and a usable value in each row.`;
  // The readers' own remedies are flags, which would not reach this file.
  const about = (text: string): string => `${flag}: ${text}${/ --\w/.test(text) ? `\n${remedy}` : ''}`;
  const own = {
    ...context,
    progress() {},
    notice: (text: string) => context.notice(about(text)),
    warn: (text: string) => context.warn(about(text)),
  };
  const { sites, files } = await readSites(path, dataset, strict, { kernel, context: own }).catch((error) => {
    throw error instanceof DataError || error instanceof UsageError ? new DataError(about(error.message)) : error;
  });
  delivery.protect({ ...dataset, files });
  return sites;
}

function limitsOf({ balance, capacity, minLoad, maxRadius, cover }: PlanningOptions, unit: Unit): Limits {
  return {
    ...(balance && { balance }),
    ...(capacity && { capacity }),
    ...(minLoad && { minLoad }),
    ...(maxRadius && { maxRadius: parseLength('--max-radius', maxRadius, { unit }) }),
    ...(cover && { cover: shareOf(cover) }),
  };
}

/** Numbers a plan's clusters after those of the group before, if there is one. */
export type Follow = (before?: readonly Cluster[]) => Promise<Fit>;

export class Planning {
  private constructor(
    private readonly goal: Goal,
    private readonly dataset: Dataset,
  ) {}

  static async open(options: Options, rows: LoadedInput, { distance }: Measure, delivery: Delivery): Promise<Planning> {
    const { minimize = 'squares', fixed, sites, load, strict = false } = options;
    const { recipe } = rows.dataset;
    checkDistance(options, recipe.distance);
    const goal: Goal = {
      minimize,
      fixed: fixed === undefined ? [] : await sitesOf('--fixed', fixed, rows, true, delivery),
      sites: sites === undefined || sites === 'rows' ? sites : await sitesOf('--sites', sites, rows, strict, delivery),
      load,
      limits: limitsOf(options, unitOf({ recipe, distance })),
    };
    if (goal.fixed.length > MAX_K) {
      throw new DataError(
        `--fixed has ${grouped(goal.fixed.length)} centres, and there may be at most ${grouped(MAX_K)} clusters.`,
      );
    }
    if (options.engine === 'spark' && hasLoadLimits(goal)) {
      throw new UsageError(
        'The capacity column of --fixed does not run on Spark. Remove it, or leave out --engine spark.',
      );
    }
    if (options.k === undefined && isStartMethod(options.init ?? 'auto')) {
      const k = givenK(goal, {});
      if (k === undefined && (options.init ?? 'auto') !== 'auto') {
        throw new UsageError(
          `--init ${options.init} needs -k. The search for the fewest clusters finds its own start.`,
        );
      }
      if (k !== undefined && sites !== undefined) {
        throw new UsageError(
          `--sites needs -k above the ${k} fixed, or a limit to meet. Otherwise the fixed centres are all there are.`,
        );
      }
    }
    return new Planning(goal, rows.dataset);
  }

  /** For a map, which shows the sites that were not chosen too. */
  get sites(): number[][] | undefined {
    return typeof this.goal.sites === 'object' ? this.goal.sites.map(({ center }) => center) : undefined;
  }

  /** Whether a group has places enough for the clusters that are asked for. */
  async suits(space: Space, settings: FitSettings): Promise<boolean> {
    const added = (givenK(this.goal, settings) ?? 0) - this.goal.fixed.length;
    if (added <= 0 || listedSites(this.goal).length > 0) return true;
    return (hasLoadLimits(this.goal) ? space.rows : await space.distinct(added)) >= added;
  }

  /** A series numbers each group's clusters `inTurn`. */
  fit(
    space: Space,
    batches: readonly PointBatch[],
    settings: FitSettings,
    inTurn?: (follow: Follow) => Promise<Fit>,
  ): Promise<Fit> {
    return withGatheredRows(space, batches, this.goal.load, async (rows) => {
      const plan = await makePlan(rows, this.goal, settings);
      warnOfCap(space, [plan], { maxIter: plan.iterations });
      return inTurn?.(async (before) => (before ? followPlan(rows, this.goal, plan, before) : plan)) ?? plan;
    });
  }

  sweep(space: Space, ks: readonly number[], settings: FitSettings): Promise<Fit[]> {
    return withGatheredRows(space, this.dataset.batches, this.goal.load, async (rows) => {
      const plans = await planSweep(rows, this.goal, ks, settings);
      warnOfCap(space, plans, { maxIter: Math.max(...plans.map(({ iterations }) => iterations)) });
      return plans;
    });
  }

  /** Names the rows that were chosen as sites. */
  async nameSites(fits: readonly Fit[]): Promise<void> {
    if (this.goal.sites !== 'rows') return;
    const sites = fits.flatMap(({ clusters }) => clusters.flatMap(({ site, fixed }) => (site && !fixed ? site : [])));
    const names = await this.dataset.namesOf?.(sites.map(({ row }) => row));
    for (const site of sites) if (names?.has(site.row)) site.name = names.get(site.row);
  }
}

export function checkPrediction({ limits }: Model, { engine }: PredictOptions): void {
  if (engine !== 'spark' || limits?.maxRadius === undefined) return;
  throw new UsageError(
    'A model with --max-radius does not run on Spark, which cannot measure the share within it. ' +
      'Give its centres with kmeans --fixed, or leave out --engine spark.',
  );
}

/** The clusters that a saved plan gives new rows. */
export async function applyPlan(model: Model, options: PredictOptions, space: Space, { batches }: Dataset) {
  const { minimize = 'squares', limits = {}, clusters } = model;
  // Like a weight, a load from the rows' own columns is given anew.
  const load = options.load ?? (model.load === 'count' ? model.load : undefined);
  const lacksLoad = load === undefined && model.load !== undefined;
  if (limitsLoads(limits, clusters)) {
    space.context.notice(
      "The model's limits on load are not enforced on new rows, which follow the borders that its fit found.",
    );
  }
  const fixed = clusters.map(({ center, capacity }, id) => ({ row: id + 1, center, capacity }));
  const measured = await withGatheredRows(space, batches, load, (rows) =>
    measure(rows, { minimize, fixed, load, limits }, clusters),
  );
  if (lacksLoad) for (const cluster of measured.clusters) delete cluster.load;
  return measured;
}

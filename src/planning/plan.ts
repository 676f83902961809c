// From a goal and the fitting options to clusters that meet it.
import { DataError, UsageError } from '../errors.js';
import { checkDistinct, type Fit, type FitSettings, fitKmeans } from '../fit/kmeans.js';
import { findStarts } from '../fit/start.js';
import { chooseStopping, type Stopping } from '../fit/stopping.js';
import type { Site } from '../input/sites.js';
import { MAX_K } from '../options/fit.js';
import type { Center } from '../space/space.js';
import { counted, grouped } from '../text/format.js';
import { fixedCenters, type Layout, layoutOf, numbered, siteCenter, stated } from './centers.js';
import type { GatheredRows } from './gathered.js';
import { capacityOf, capsNewCenters, type Goal, hasLoadLimits, listedSites } from './goal.js';
import { type Fault, Loads, notFound, outOfReach, radiusFault, tooMany } from './limits.js';
import { type Measured, measure } from './measure.js';
import { LOADS, PLAN } from './requests.js';

export interface Plan extends Fit, Layout, Omit<Measured, 'plan'> {
  plan: Measured['plan'];
  /** When it breaks a limit: a number of clusters that would do, if one is known. */
  fewest?: number;
}

/** The number of centres, or the range in which to find the fewest. */
interface Counts {
  least: number;
  most: number;
  /** The fewest that could hold the load. */
  needed: number;
}

const NO_STRETCHES = new Float64Array();

/** Starting centres that are fixed already add nothing. */
function startOf({ fixed }: Goal, { init }: FitSettings): Center[] | undefined {
  const known = new Set(fixed.map(({ center }) => String(center)));
  return typeof init === 'object' ? init.filter(({ center }) => !known.has(String(center))) : undefined;
}

/** The number of clusters, unless that is to be the fewest that meet the limits. */
export function givenK(goal: Goal, settings: FitSettings): number | undefined {
  const [{ k }, start, fixed] = [settings, startOf(goal, settings), goal.fixed.length];
  if (k !== undefined && k < fixed) {
    throw new UsageError(
      `-k is ${k}, but --fixed has ${grouped(fixed)} centres, which count in k. Give a k of at least ${fixed}.`,
    );
  }
  if (start && k !== undefined && k !== fixed + start.length) {
    throw new UsageError(
      `-k is ${k}, but --init${fixed > 0 ? ' and --fixed give' : ' gives'} ${fixed + start.length} centres. Leave -k out.`,
    );
  }
  if (start || k !== undefined) return k ?? fixed + (start?.length ?? 0);
  if (capsNewCenters(goal) || goal.limits.maxRadius !== undefined) return undefined;
  if (fixed > 0) return fixed;
  throw new UsageError('Give the number of clusters, as in -k 6, or a limit to meet with --capacity or --max-radius.');
}

class Planner {
  constructor(
    private readonly rows: GatheredRows,
    private readonly goal: Goal,
    private readonly settings: FitSettings,
    private readonly stopping: Stopping,
    private readonly loads?: Loads,
  ) {}

  faults(plan: Measured): Fault[] {
    return [radiusFault(this.goal, plan, this.rows.space.unit), this.loads?.fault(plan)].filter(
      (fault) => fault !== undefined,
    );
  }

  #finished(measured: Layout & Measured, { history, converged }: Pick<Fit, 'history' | 'converged'>): Plan {
    const { stop, tol } = this.stopping;
    return { ...measured, iterations: history.length, converged, stop, tol, seed: this.settings.seed ?? 0, history };
  }

  async #asGiven(centers: Layout['centers'], descent: Pick<Fit, 'history' | 'converged'>): Promise<Plan> {
    return this.#finished(
      { centers, stretches: NO_STRETCHES, ...(await measure(this.rows, this.goal, centers)) },
      descent,
    );
  }

  /** The first centres that are not fixed, where the options name them or a way to seed them. */
  async #start(k: number): Promise<Float64Array | undefined> {
    const [{ space }, { init = 'auto', seed = 0 }] = [this.rows, this.settings];
    const added = k - this.goal.fixed.length;
    if (typeof init === 'object') return space.geometry.toPoints(startOf(this.goal, this.settings) ?? []);
    if (init === 'auto' || added === 0) return undefined;
    const from = this.goal.fixed.length > 0 ? space.geometry.toPoints(this.goal.fixed) : undefined;
    const [seeds] = await findStarts(space, init, seed, [{ k, restart: 0, from }]);
    return seeds.subarray(from?.length ?? 0);
  }

  /** Searches within the limits on loads, on the radius, on both or on neither. `from` is a plan to start from. */
  async search(counts: Counts, heeds: { loads?: boolean; radius?: boolean }, from?: readonly Center[]): Promise<Plan> {
    const { rows, goal, settings, stopping } = this;
    const { space } = rows;
    const { length } = space.geometry;
    const loads = heeds.loads ? this.loads : undefined;
    const { maxRadius, cover = 1, balance = false } = goal.limits;
    const places = (sites: readonly Site[]) => ({
      points: sites.length > 0 ? space.geometry.toPoints(sites) : [],
      capacities:
        loads && sites.some(({ capacity }) => capacity !== undefined)
          ? sites.map((site) => loads.most(capacityOf(goal, site)))
          : [],
    });
    const given = counts.least === counts.most ? await this.#start(counts.least) : undefined;
    const planned = await rows.run(PLAN, {
      objective: goal.minimize,
      leastCount: counts.least,
      mostCount: counts.most,
      fixed: places(goal.fixed),
      sites: goal.sites && places(listedSites(goal)),
      loads: loads && {
        balance,
        equal: loads.equal,
        least: loads.least,
        capacity: loads.most(capacityOf(goal)),
        needed: counts.needed,
      },
      radius: heeds.radius && maxRadius ? { distance: maxRadius / length, cover } : undefined,
      start: given ?? (from ? space.geometry.toPoints(from.slice(goal.fixed.length)) : []),
      searches: given === undefined,
      seed: settings.seed ?? 0,
      restarts: typeof settings.init === 'object' ? 1 : (settings.restarts ?? 1),
      stopping: { ...stopping, tol: stopping.stop === 'cost' ? stopping.tol : stopping.tol / length },
    });
    if (planned.tooMany) throw tooMany(goal, space.unit);
    if (planned.centers.length === 0) throw await this.#outOfReach();
    const layout = layoutOf(space, goal, planned);
    const measured =
      typeof settings.init === 'object'
        ? { ...layout, ...(await measure(rows, goal, layout.centers, layout.stretches)) }
        : await numbered(rows, goal, layout, planned.weights);
    const unit = goal.minimize === 'distance' ? length : length * length;
    const history = Array.from(planned.movements, (movement, step) => ({
      movement: movement * length,
      cost: stopping.stop === 'cost' ? planned.costs[step] * unit : undefined,
    }));
    return { ...this.#finished(measured, { history, converged: planned.converged }), fewest: planned.fewest };
  }

  async #outOfReach(): Promise<Error> {
    const { rows, goal } = this;
    const all = await measure(rows, goal, [...goal.fixed, ...listedSites(goal)].map(siteCenter));
    const fault = radiusFault(goal, all, rows.space.unit);
    return fault ? outOfReach(goal, fault) : tooMany(goal, rows.space.unit);
  }

  /** The best k centres, were there no limits. */
  async unlimited(k: number, from?: readonly Center[]): Promise<Plan> {
    const [{ goal, settings }, { space }] = [this, this.rows];
    if (k === goal.fixed.length) {
      return this.#asGiven(
        fixedCenters(goal).map((center) => stated(space, center)),
        { history: [], converged: true },
      );
    }
    if (goal.minimize === 'distance' || goal.sites || goal.fixed.length > 0 || from) {
      return this.search({ least: k, most: k, needed: 1 }, {}, from);
    }
    const fit = await fitKmeans(space, { ...settings, k, isTrial: true });
    return this.#asGiven(fit.clusters, fit);
  }
}

/** The most centres that there is a place for. Throws if that is fewer than `k`. */
async function mostCenters({ space }: GatheredRows, goal: Goal, k: number | undefined): Promise<number> {
  const [fixed, listed] = [goal.fixed.length, listedSites(goal).length];
  const most = Math.min(MAX_K, fixed + (listed || space.rows));
  if (k === undefined || k === fixed) return most;
  if (!listed && !hasLoadLimits(goal)) await checkDistinct(space, k, fixed);
  if (k <= most) return most;
  const places = listed
    ? `--sites has only ${counted(listed, 'site')}`
    : `the input has only ${counted(space.rows, 'usable row')}`;
  throw new DataError(
    `k is ${k}, but ${places}${fixed > 0 ? ` beside the ${fixed} fixed` : ''}. Choose a k of at most ${most}.`,
  );
}

/** `from` is a plan with fewer centres to start from. Throws a LimitError unless the limits are met. */
export async function makePlan(
  rows: GatheredRows,
  goal: Goal,
  settings: FitSettings,
  from?: readonly Center[],
): Promise<Plan> {
  const { space } = rows;
  const [k, fixed] = [givenK(goal, settings), goal.fixed.length];
  const most = await mostCenters(rows, goal, k);
  space.context.progress({ phase: 'search', done: 0, total: 1, unit: 'fits' });
  const loads = hasLoadLimits(goal) ? new Loads(goal, await rows.run(LOADS, {}), space.rows) : undefined;
  const needed = loads?.needed(k ?? most, k !== undefined) ?? 1;
  const least = k ?? Math.max(needed, fixed);
  const counts = { least, most: Math.min(k ?? most, loads?.allowed(least) ?? most), needed };
  const planner = new Planner(rows, goal, settings, await chooseStopping(space, settings), loads);
  const radius = goal.limits.maxRadius !== undefined;

  // Limits join the search only once they are seen to bind, so that one which does not changes nothing.
  const isPlaceable = listedSites(goal).length > 0 || (await space.distinct(least)) >= least - fixed;
  let plan = isPlaceable ? await planner.unlimited(least, loads || radius ? undefined : from) : undefined;
  const start = from ?? plan?.centers;
  // Unequal loads may be within a heavy row of each other by chance, and still be far less even than they can be.
  const holdsLoads = (): boolean => plan !== undefined && !loads?.fault(plan);
  let isSettled = holdsLoads() && !(goal.limits.balance && !loads?.equal);
  const beyond = plan && radiusFault(goal, plan, space.unit);
  if (beyond && counts.most === fixed) throw outOfReach({ ...goal, sites: undefined }, beyond);
  if (!isSettled && radius) {
    plan = await planner.search({ ...counts, most: least }, { loads: true }, start);
    isSettled = holdsLoads();
  }
  if (!isSettled || planner.faults(plan as Plan).length > 0)
    plan = await planner.search(counts, { loads: true, radius }, start);
  const found = plan as Plan;
  const faults = planner.faults(found);
  if (faults.length > 0) throw notFound(faults, found.k, k !== undefined, found.fewest);
  return found;
}

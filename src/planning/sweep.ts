// One plan per k.
import type { FitSettings } from '../fit/kmeans.js';
import type { GatheredRows } from './gathered.js';
import type { Goal } from './goal.js';
import { LimitError } from './limits.js';
import { makePlan, type Plan } from './plan.js';

function unlessUnmet(plan: Promise<Plan>): Promise<Plan | LimitError> {
  return plan.catch((error) => (error instanceof LimitError ? error : Promise.reject(error)));
}

/** Leaves out, with a warning, each k at which the limits are not met. */
export async function planSweep(
  rows: GatheredRows,
  goal: Goal,
  ks: readonly number[],
  settings: FitSettings,
): Promise<Plan[]> {
  const { context } = rows.space;
  const plans: Plan[] = [];
  const unmet: { k: number; error: LimitError }[] = [];
  for (const [at, k] of ks.entries()) {
    let plan = await unlessUnmet(makePlan(rows, goal, { ...settings, k }));
    const smaller = plans.at(-1);
    const isWorse = (own: Plan | LimitError): boolean =>
      own instanceof LimitError || own.plan.cost > (smaller?.plan.cost ?? 0);
    if (smaller && isWorse(plan)) {
      // Adding to a smaller plan costs no more, unless the limits make each cluster take a share.
      const grown = await unlessUnmet(makePlan(rows, goal, { ...settings, k, init: 'auto' }, smaller.centers));
      if (plan instanceof LimitError || (!(grown instanceof LimitError) && grown.plan.cost < plan.plan.cost))
        plan = grown;
    }
    if (plan instanceof LimitError) unmet.push({ k, error: plan });
    else plans.push(plan);
    context.progress({ phase: 'fit', done: at + 1, total: ks.length, unit: 'fits' });
  }
  const last = unmet.at(-1);
  if (last && plans.length === 0) throw last.error;
  if (last)
    context.warn(
      `Left out k = ${unmet.map(({ k }) => k).join(', ')}, where the limits are not met. ${last.error.message}`,
    );
  return plans;
}

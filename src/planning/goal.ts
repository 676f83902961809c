// What a plan is asked for, with its files read and its lengths in the result's unit.
import type { Site } from '../input/sites.js';
import type { Limits, Objective } from '../result.js';

export interface Goal {
  minimize: Objective;
  fixed: readonly Site[];
  /** Where the other centres may lie. Anywhere, when left out. */
  sites?: 'rows' | readonly Site[];
  /** The `--load` argument. */
  load?: string;
  limits: Limits;
}

export const listedSites = ({ sites }: Goal): readonly Site[] => (typeof sites === 'object' ? sites : []);

const hasCapacity = ({ capacity }: Site): boolean => capacity !== undefined;

/** Whether a centre that is not fixed has a capacity. */
export const capsNewCenters = (goal: Goal): boolean =>
  goal.limits.capacity !== undefined || listedSites(goal).some(hasCapacity);

export const hasLoadLimits = (goal: Goal): boolean =>
  Boolean(goal.limits.balance ?? goal.limits.minLoad) || capsNewCenters(goal) || goal.fixed.some(hasCapacity);

export const capacityOf = ({ limits }: Goal, site?: Pick<Site, 'capacity'>): number =>
  site?.capacity ?? limits.capacity ?? Number.POSITIVE_INFINITY;

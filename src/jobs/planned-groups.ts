// `kmeans --by` with sites or limits: one plan per group.
import type { RunContext } from '../context.js';
import { DataError } from '../errors.js';
import type { Parts } from '../fit/parts.js';
import { addProfiles } from '../fit/profile.js';
import { fitSubclusters } from '../fit/subclusters.js';
import { LimitError } from '../planning/limits.js';
import type { Planning } from './planning.js';
import type { Fitted, Settings } from './series.js';

/** A group that is too small for k is skipped. One that cannot meet a limit is an error. */
export async function planGroups(
  parts: Parts,
  keys: readonly string[],
  planning: Planning,
  settings: Settings,
  context: RunContext,
) {
  const fitted: Fitted[] = [];
  const small: number[] = [];
  for (const [group, key] of keys.entries()) {
    await parts.with(group, async ({ space, rows }) => {
      if (!space || !(await planning.suits(space, settings))) return void small.push(group);
      const fit = await planning.fit(space, rows.batches, settings, fitted.at(-1)?.fit.clusters).catch((error) => {
        throw error instanceof LimitError ? new LimitError(`In group ${key}: ${error.message}`) : error;
      });
      if (settings.subclusters !== undefined)
        await fitSubclusters(space, rows, fit.clusters, settings.subclusters, settings);
      await addProfiles(space, fit.clusters);
      const { distance, unit, columns, recipe, scaling } = space;
      fitted.push({ group, measured: { distance, unit, columns, recipe, scaling }, fit });
    });
    context.progress({ phase: 'fit', done: group + 1, total: keys.length, unit: 'fits' });
  }
  if (fitted.length === 0) {
    throw new DataError(
      `No group of --by ${settings.by} has enough usable points for k. Choose a smaller k or larger groups.`,
    );
  }
  await planning.nameSites(fitted.map(({ fit }) => fit));
  return { fitted, small };
}

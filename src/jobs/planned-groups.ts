// `kmeans --by` with sites or limits: one plan per group.
import { DataError } from '../errors.js';
import type { Parts } from '../fit/parts.js';
import { addProfiles } from '../fit/profile.js';
import { fitSubclusters } from '../fit/subclusters.js';
import { LimitError } from '../planning/limits.js';
import type { Cluster } from '../result.js';
import { printable } from '../text/wording.js';
import type { Follow, Planning } from './planning.js';
import type { Fitted, Settings } from './series.js';

/** A group that is too small for k is skipped. One that cannot meet a limit is an error. */
export async function planGroups(parts: Parts, keys: readonly string[], planning: Planning, settings: Settings) {
  const fitted: Fitted[] = [];
  const small: number[] = [];
  let latest: Cluster[] | undefined;
  await parts.each('fit', async ({ id: group, space, rows }, { inOrder }) => {
    if (!space || !(await planning.suits(space, settings))) return void small.push(group);
    const inTurn = (follow: Follow) =>
      inOrder(async () => {
        const followed = await follow(latest);
        latest = followed.clusters;
        return followed;
      });
    const fit = await planning.fit(space, rows.batches, settings, inTurn).catch((error) => {
      throw error instanceof LimitError
        ? new LimitError(`In group ${printable(keys[group])}: ${error.message}`)
        : error;
    });
    if (settings.subclusters !== undefined)
      await fitSubclusters(space, rows, fit.clusters, settings.subclusters, settings);
    await addProfiles(space, fit.clusters);
    const { distance, unit, columns, recipe, scaling } = space;
    fitted.push({ group, measured: { distance, unit, columns, recipe, scaling }, fit });
  });
  if (fitted.length === 0) {
    throw new DataError(
      `No group of --by ${settings.by} has enough usable points for k. Choose a smaller k or larger groups.`,
    );
  }
  await planning.nameSites(fitted.map(({ fit }) => fit));
  return { fitted: fitted.sort((a, b) => a.group - b.group), small: small.sort((a, b) => a - b) };
}

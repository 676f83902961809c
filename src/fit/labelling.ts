// Gives rows the labels of a finished result.
import type { Cluster } from '../result.js';
import type { Space } from '../space/space.js';
import type { SourceRows } from '../table/column.js';
import { type Exceptions, type LabelRule, LabelRules, type Labels } from '../write/rules.js';
import { withWriter } from '../write/with-writer.js';

export type { Exceptions, Labels };

/** One entry, or in a series one per group, with none for a group that was skipped. */
export type GroupClusters = readonly (readonly Cluster[] | undefined)[];

/** Labels values, one array per column. `groups` holds each row's group in a series. Exceptions need `sourceRows`. */
export type Labeller = (
  values: readonly Float64Array[],
  groups?: Uint32Array,
  used?: Uint8Array,
  sourceRows?: SourceRows,
) => Promise<Labels>;

const exceptionsByClusters = new WeakMap<readonly Cluster[], Exceptions>();

/** Says which of the fitted rows do not belong to the cluster that the centres alone would give them. */
export function setExceptions(clusters: readonly Cluster[], exceptions: Exceptions): void {
  exceptionsByClusters.set(clusters, exceptions);
}

function ruleOf(space: Space, clusters: readonly Cluster[] | undefined): LabelRule | undefined {
  if (!clusters?.length) return undefined;
  return {
    request: space.assignRequest(clusters),
    exceptions: exceptionsByClusters.get(clusters),
    inner: clusters[0].subclusters && clusters.map(({ subclusters }) => ruleOf(space, subclusters)),
  };
}

export const labelRules = (space: Space, clustersOf: GroupClusters): LabelRules =>
  new LabelRules(clustersOf.map((clusters) => ruleOf(space, clusters)));

export function labeller(space: Space, clustersOf: GroupClusters): Labeller {
  const rules = labelRules(space, clustersOf);
  return (points, groups, used, sourceRows) =>
    withWriter(space.kernel, space.context, (writer) => rules.label({ points, groups, used, sourceRows }, writer));
}

/** Nothing but the centres and their exceptions, for labels without subclusters. */
export function outerClusters(clusters: readonly Cluster[]): Cluster[] {
  const outer = clusters.map(({ subclusters: _, ...cluster }) => cluster);
  const exceptions = exceptionsByClusters.get(clusters);
  if (exceptions) setExceptions(outer, exceptions);
  return outer;
}

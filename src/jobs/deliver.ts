// Everything that a job writes: checked before any work, written after it.

import type { RunContext } from '../context.js';
import { checkOutputs } from '../files/target.js';
import { type GroupClusters, type Labeller, labeller, labelRules } from '../fit/labelling.js';
import type { Dataset, Input } from '../input/dataset.js';
import { sharedIds } from '../input/rows/groups.js';
import { fileOutputs, writeFiles } from '../output/files.js';
import type { LabelledRows } from '../output/labels/rows.js';
import type { Subject } from '../report/subject.js';
import type { KmeansResult, PredictResult, RunReport, SeriesResult } from '../result.js';
import type { Space } from '../space/space.js';
import { sourceRowAt } from '../table/source-rows.js';
import { commandLine, inputName, inputPaths } from './command-line.js';
import type { DataOptions, JobName, OutputOptions, RowLabels } from './options.js';
import { checkRegions, deliverRegions } from './regions.js';
import { type AnyDataset, secondsSince } from './rows.js';

type Options = DataOptions & OutputOptions & { model?: string };
type Fitted = KmeansResult | PredictResult | SeriesResult;

export class Delivery {
  #inputs: string[];
  #credit?: string;

  /** `models` are the saved models that the job reads. Fails at once for an output that could not be written. */
  constructor(
    private readonly job: JobName,
    private readonly input: Input | undefined,
    private readonly options: Options,
    private readonly models: readonly unknown[] = [],
  ) {
    this.#inputs = [...inputPaths(input), ...models.filter((model) => typeof model === 'string')];
    this.#check();
  }

  #check(): void {
    const { rejects, regions, report, plot } = this.options;
    const others = [
      { flag: '--rejects', path: rejects },
      { flag: '--regions', path: regions, extensions: ['.geojson', '.json'] },
      { flag: '--report', path: report, extensions: ['.html', '.htm'] },
      { flag: '--plot', path: plot, extensions: ['.png', '.svg'] },
    ];
    checkOutputs([...fileOutputs(this.options), ...others], this.#inputs);
  }

  /** Checks again, now that folders and globs are expanded. */
  protect({ files, credit, recipe }: Dataset): void {
    checkRegions(this.options, recipe);
    this.#inputs = [...this.#inputs, ...files];
    this.#credit = credit;
    this.#check();
  }

  /** Writes the model, centres and labels. Returns what `labels: true` adds to the result. */
  async files(
    result: Fitted,
    dataset: AnyDataset,
    openSpace: () => Space | Promise<Space>,
    context: RunContext,
  ): Promise<Partial<RowLabels>> {
    await this.summarize(result, dataset, openSpace);
    const { labels, split, centers, model, regions } = this.options;
    if (!labels && !split && !centers && !model && !regions) return {};
    return timed(result.run, () => this.#writeFiles(result, dataset, openSpace, context));
  }

  /** Adds what `--summarize` asks for to the clusters. `files` does so for the result that it writes. */
  async summarize(result: Fitted, dataset: Dataset, openSpace: () => Space | Promise<Space>): Promise<void> {
    if (!dataset.summary) return;
    const { summarize } = await import('./summarize.js');
    await summarize(dataset.summary, dataset, await openSpace(), clustersByGroup(result, dataset));
  }

  async #writeFiles(
    result: Fitted,
    dataset: AnyDataset,
    openSpace: () => Space | Promise<Space>,
    context: RunContext,
  ): Promise<Partial<RowLabels>> {
    const inMemory = this.options.labels === true;
    const space = dataset.records || inMemory ? await openSpace() : undefined;
    const clustersOf = clustersByGroup(result, dataset);
    const rows = space && labelledRows(dataset, space, clustersOf);
    if (result.kind !== 'series') await dataset.writeLabels?.(await openSpace(), result.clusters);
    if (this.options.regions !== undefined) {
      const job = { result, dataset, clustersOf, space: await openSpace(), inputs: this.#inputs };
      await deliverRegions(job, this.options, context);
    }
    await writeFiles({ result, rows, inputs: this.#inputs }, this.options, context);
    return space && inMemory ? rowLabels(dataset, labeller(space, clustersOf)) : {};
  }

  async pictures(subject: Subject, context: RunContext): Promise<void> {
    const { report, plot, title } = this.options;
    if (report === undefined && plot === undefined) return;
    const models =
      this.job === 'kmeans' ? [] : this.models.map((model) => (typeof model === 'string' ? model : 'MODEL'));
    const paths = [...models, ...(this.job === 'compare' ? [] : inputPaths(this.input))];
    const about = { source: inputName(this.input), command: commandLine(this.job, paths, this.options) };
    await timed('run' in subject.result ? subject.result.run : undefined, async () => {
      const { writeReports } = await import('../report/write.js');
      await writeReports(
        subject,
        { report, plot, title, ...about, credit: this.#credit, files: this.#inputs },
        context,
      );
    });
  }
}

async function timed<Result>(run: RunReport | undefined, write: () => Promise<Result>): Promise<Result> {
  const start = performance.now();
  const result = await write();
  if (run) run.seconds.write += secondsSince(start);
  return result;
}

function clustersByGroup(result: Fitted, { groups }: Dataset): GroupClusters {
  if (result.kind !== 'series') return [result.clusters];
  const fitted = new Map(result.groups.map(({ key, clusters }) => [key, clusters]));
  return groups?.keys.map((key) => fitted.get(key)) ?? [];
}

function labelledRows(
  { records, rows, groups }: Dataset,
  space: Space,
  clustersOf: GroupClusters,
): LabelledRows | undefined {
  const { kernel } = space;
  return (
    records && { ...records, count: rows.used, groupKeys: groups?.keys, rules: labelRules(space, clustersOf), kernel }
  );
}

async function rowLabels({ batches, rows, groups }: Dataset, label: Labeller): Promise<RowLabels> {
  const result: RowLabels = { labels: new Int32Array(rows.read).fill(-1) };
  for (const [at, batch] of batches.entries()) {
    const { values, used, sourceRows } = batch.load();
    const { clusters, subclusters } = await label(values, groups && sharedIds(groups.indexes[at]), used, sourceRows);
    const sourceRowOf = sourceRowAt(sourceRows);
    const place = (from: ArrayLike<number>, into: Int32Array): void => {
      for (let row = 0; row < batch.length; row++) if (!used || used[row]) into[sourceRowOf(row) - 1] = from[row];
    };
    place(clusters, result.labels);
    if (!subclusters) continue;
    result.subclusterLabels ??= new Int32Array(rows.read).fill(-1);
    place(subclusters, result.subclusterLabels);
  }
  return result;
}

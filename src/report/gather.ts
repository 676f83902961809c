// Asks the kernel for what a report shows beyond the result.
import { basename } from 'node:path';
import { goesByLandmark } from '../places/landmark.js';
import type { Cluster, ComparedModel, Scores } from '../result.js';
import type { Space } from '../space/space.js';
import { counted } from '../text/format.js';
import type { DensityCells, Findings, View, ViewCluster } from './report.js';
import type { CompareSubject, History, Model, ReportOptions, SeriesSubject, Subject } from './subject.js';
import { chooseViewpoint, overlaps, sampleFor, type Viewpoint } from './viewpoint.js';

type Gathered = Omit<Findings, 'title' | 'command' | 'credit' | 'columns' | 'plane'> & { viewpoint: Viewpoint };

interface Shown {
  name: string;
  model: Model & { scores?: Scores };
  history?: History;
}

/** The cells of one report in all. They take about a third of the page's size limit. */
const MOST_CELLS = 250_000;

const shareOfCells = (grids: number, { k }: Model): number => Math.max(Math.floor(MOST_CELLS / grids), 2 * k, 8);

/** More would bury the rows, and swell the page. */
const MOST_CANDIDATES = 10_000;

function placed(cluster: Cluster, model: Model, viewpoint: Viewpoint): ViewCluster {
  const subclusters = cluster.subclusters?.map((part) => placed(part, model, viewpoint));
  const landmark = goesByLandmark(cluster, model) ? cluster.landmark : undefined;
  return { ...cluster, at: viewpoint.pointOf(cluster.center), color: 0, landmark, subclusters };
}

function viewOf({ name, model, history = [] }: Shown, viewpoint: Viewpoint, cells: number | undefined): View {
  const { distance, unit, rows, minimize, cost, limits, covered, sse, iterations, converged, stop, tol, scores } =
    model;
  const figures = { distance, unit, rows, minimize, cost, limits, covered, sse, iterations, converged, stop, tol };
  const clusters = model.clusters.map((cluster) => placed(cluster, model, viewpoint));
  const stretch = viewpoint.stretchOf(model);
  return { ...figures, name, stretch, overlapping: overlaps(model), history, scores, clusters, cells };
}

function candidatesOf({ sites }: Subject, viewpoint: Viewpoint): Findings['candidates'] {
  if (!sites) return undefined;
  const length = Math.min(sites.length, MOST_CANDIDATES);
  const shown = Array.from({ length }, (_, at) => viewpoint.pointOf(sites[Math.floor((at * sites.length) / length)]));
  return { count: sites.length, shown };
}

async function spreadOf(space: Space): Promise<Findings['spread']> {
  if (space.columns.length <= 2 && !space.isMixed) return undefined;
  const { mean, deviations } = await space.moments();
  return { mean: mean.center, deviation: deviations };
}

/** Fits of the same rows, which share one grid unless their clusters overlap in the view. */
async function gatherFits(fits: readonly Shown[], spaces: readonly Space[] | undefined) {
  const models = fits.map(({ model }) => model);
  const viewpoint = chooseViewpoint(models, spaces ? [await sampleFor(spaces[0], 1)] : []);
  const grids = models.some(overlaps) ? fits.length : 1;
  const cells: DensityCells[] = [];
  for (const [index, space] of spaces?.slice(0, grids).entries() ?? []) {
    cells.push(await viewpoint.cellsOf(space, models[index], shareOfCells(grids, models[index])));
  }
  const views = fits.map((fit, index) => viewOf(fit, viewpoint, spaces && index % grids));
  return { viewpoint, spread: spaces && (await spreadOf(spaces[0])), cells, views };
}

/** The groups' spreads pooled, by the law of total variance. */
function pooledSpread(spreads: NonNullable<Findings['spread']>[], shares: number[]): Findings['spread'] {
  const average = (of: (spread: (typeof spreads)[number]) => number) =>
    spreads.reduce((sum, spread, group) => sum + shares[group] * of(spread), 0);
  const mean = spreads[0].mean.map((_, at) => average((spread) => spread.mean[at]));
  const variance = (at: number) => average((spread) => spread.deviation[at] ** 2 + (spread.mean[at] - mean[at]) ** 2);
  return { mean, deviation: mean.map((_, at) => Math.sqrt(variance(at))) };
}

async function gatherSeries(subject: SeriesSubject): Promise<Gathered> {
  const { groups, by, rows } = subject.result;
  const used = groups.reduce((sum, group) => sum + group.rows.used, 0);
  const shares = groups.map((group) => group.rows.used / used);
  const samples: Float64Array[][] = [];
  const spreads: NonNullable<Findings['spread']>[] = [];
  for (const index of overlaps(groups[0]) ? groups.keys() : []) {
    await subject.withSpace(index, async (space) => {
      samples.push(await sampleFor(space, shares[index]));
      spreads.push((await spreadOf(space)) as (typeof spreads)[number]);
    });
  }
  const viewpoint = chooseViewpoint(groups, samples);
  const cells: DensityCells[] = [];
  for (const [index, group] of groups.entries()) {
    const most = shareOfCells(groups.length, group);
    cells.push(await subject.withSpace(index, (space) => viewpoint.cellsOf(space, group, most)));
  }
  const views = groups.map((model, index) =>
    viewOf({ name: model.key, model, history: subject.histories?.[index] }, viewpoint, index),
  );
  const spread = spreads.length > 0 ? pooledSpread(spreads, shares) : undefined;
  return { kind: 'series', viewpoint, spread, cells, views, series: { by, rows } };
}

/** A saved model may hold no more than its centres, and its figures belong to other rows. */
async function onComparedRows(model: Model, { clusters }: ComparedModel, space: Space | undefined): Promise<Model> {
  const found = await space?.statistics(model.clusters);
  const measured = model.clusters.map(({ xyz, border }, id): Cluster => {
    const { size = 0, weight = 0, sse = 0, radius = 0 } = found?.[id] ?? {};
    return { ...clusters[id], xyz: model.distance === 'chord' ? xyz : undefined, border, size, weight, sse, radius };
  });
  return { ...model, limits: undefined, clusters: measured };
}

async function gatherComparison({ result, models, names, spaces }: CompareSubject): Promise<Gathered> {
  const fits: Shown[] = [];
  for (const [side, described] of [result.models.a, result.models.b].entries()) {
    fits.push({ name: names[side], model: await onComparedRows(models[side], described, spaces?.[side]) });
  }
  const { unit, pairs, unmatched, rows, adjustedRand, costs } = result;
  const comparison = { unit, pairs, unmatched, rows, adjustedRand, costs };
  return { kind: 'compare', ...(await gatherFits(fits, spaces)), comparison };
}

async function gatherKind(subject: Subject): Promise<Gathered> {
  if (subject.kind === 'series') return gatherSeries(subject);
  if (subject.kind === 'compare') return gatherComparison(subject);
  if (subject.kind === 'fit') {
    const { result, space, history } = subject;
    return { kind: result.kind, ...(await gatherFits([{ name: '', model: result, history }], [space])) };
  }
  const { runs, suggested, reason, clear } = subject.result;
  const fits = runs.map((model, index) => ({ name: `k = ${model.k}`, model, history: subject.histories?.[index] }));
  const spaces = runs.map(() => subject.space);
  return { kind: 'sweep', ...(await gatherFits(fits, spaces)), sweep: { suggested, reason, clear } };
}

function firstModel(subject: Subject): Model {
  if (subject.kind === 'fit') return subject.result;
  if (subject.kind === 'compare') return subject.models[0];
  return subject.kind === 'sweep' ? subject.result.runs[0] : subject.result.groups[0];
}

function defaultTitle(subject: Subject, source: string | undefined): string {
  if (subject.kind === 'compare') return `${subject.names.map((name) => basename(name)).join(' and ')} compared`;
  const { k } = firstModel(subject);
  const of = source ? ` in ${source}` : '';
  if (subject.kind === 'sweep') return `How many clusters${of}?`;
  const varies = subject.kind === 'series' && subject.result.groups.some((group) => group.k !== k);
  return `${varies ? 'Clusters' : counted(k, 'cluster')}${of}${subject.kind === 'series' ? `, by ${subject.result.by}` : ''}`;
}

export async function gather(subject: Subject, { title, source, command, credit }: ReportOptions): Promise<Findings> {
  const { columns, input } = firstModel(subject);
  const { viewpoint, ...gathered } = await gatherKind(subject);
  return {
    ...gathered,
    title: title ?? defaultTitle(subject, source),
    command,
    credit,
    columns,
    categories: input.categories?.map(({ column }) => column),
    geoWeight: input.geoWeight,
    plane: viewpoint.plane,
    candidates: candidatesOf(subject, viewpoint),
  };
}

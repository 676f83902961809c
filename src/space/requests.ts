// The kernel's requests about a space. Points are packed one after another, `dims` numbers each.
import { choice, count, flag, list, listOf, number, optional, record } from '../engine/fields.js';
import { declareRequest } from '../engine/protocol.js';
import { FRAME as frame, METRIC } from './kernel-frame.js';

const weightedPoints = { points: list, weights: list };

export const SUMMARY = record({ metric: METRIC, dims: count, ...weightedPoints });
export const OBJECTIVE = choice('squares', 'distance');
export const BORDER = record({ objective: OBJECTIVE, prices: list, within: optional(number) });
const border = optional(BORDER);
export const SEEDING = choice('kmeans++', 'random', 'farthest');

// Passes over rows.

export const SURVEY = declareRequest(
  'survey',
  { values: flag },
  {
    rows: count,
    weighted: flag,
    lightest: number,
    heaviest: number,
    min: list,
    max: list,
    largest: list,
    smallest: list,
  },
);

export const MOMENTS = declareRequest('moments', { frame, about: list }, { mean: list, variance: list });

export const DISTINCT = declareRequest('distinct', { frame, limit: count }, { count });

export const GRID = declareRequest(
  'grid',
  { frame, limit: count, weightless: flag, view: optional(record({ axes: list, centers: list, border })) },
  { ...weightedPoints, rows: list, side: number },
);

export const SAMPLE = declareRequest(
  'sample',
  { frame, count, seed: count, byWeight: flag, around: optional(record({ centers: list, meanCost: number })) },
  weightedPoints,
);

export const STEP = declareRequest('step', { frame, centers: list }, weightedPoints);

export const STATISTICS = declareRequest(
  'statistics',
  { frame, centers: list, about: optional(list), border },
  { size: list, weight: list, sse: list, distance: list, radius: list },
);

export const FARTHEST = declareRequest('farthest', { frame, centers: list, count }, { points: list });

// Computations, which carry their own values.

export const POINTS = declareRequest('points', { frame, columns: listOf(list) }, { points: list });

export const ASSIGN = declareRequest(
  'assign',
  { frame, centers: list, border, unitLength: number, columns: listOf(list) },
  { labels: list, distances: list },
);

export const SEARCH = declareRequest(
  'search',
  {
    summary: SUMMARY,
    k: count,
    seeding: SEEDING,
    seed: count,
    stream: count,
    from: optional(list),
    effort: optional(record({ swaps: count, work: count, pointMoves: flag })),
  },
  { centers: list, cost: number },
);

export const SILHOUETTE = declareRequest('silhouette', { sample: SUMMARY, centers: list }, { score: optional(number) });

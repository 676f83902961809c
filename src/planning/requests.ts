// The kernel's requests for sites and limits. crates/kernel/src/planning/requests.rs and tally.rs are the other side.
import { choice, count, flag, list, listOf, number, optional, record } from '../engine/fields.js';
import { declareRequest } from '../engine/protocol.js';
import { FRAME } from '../space/kernel-frame.js';
import { BORDER, OBJECTIVE } from '../space/requests.js';

const rows = record({ frame: FRAME, load: choice('weight', 'count', 'column'), count });
const places = record({ points: list, capacities: list });

export const LOADS = declareRequest('loads', { rows }, { total: number, least: number, largest: number, row: number });

export const PLAN = declareRequest(
  'plan',
  {
    rows,
    objective: OBJECTIVE,
    leastCount: count,
    mostCount: count,
    fixed: places,
    sites: optional(places),
    loads: optional(record({ balance: flag, equal: flag, least: number, capacity: number, needed: count })),
    radius: optional(record({ distance: number, cover: number })),
    start: list,
    searches: flag,
    seed: count,
    restarts: count,
    stopping: record({ stop: choice('max', 'sum', 'mean', 'cost'), tol: number, maxIter: count }),
  },
  {
    centers: list,
    tooMany: flag,
    fewest: optional(count),
    sites: list,
    values: listOf(list),
    prices: list,
    weights: list,
    stretches: list,
    movements: list,
    costs: list,
    converged: flag,
  },
);

export const TALLY = declareRequest(
  'tally',
  { rows, centers: list, border: optional(BORDER), radius: optional(number), stretches: list },
  {
    size: list,
    weight: list,
    load: list,
    sse: list,
    distance: list,
    radius: list,
    beyond: number,
    farthestRow: number,
    farthest: number,
    exceptionRows: list,
    exceptionLabels: list,
    exceptionDistances: list,
  },
);

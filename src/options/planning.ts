// Sites and limits: what is minimised, where centres may lie, and what a cluster may hold.
import { UsageError } from '../errors.js';
import {
  fitting,
  flagOf,
  isText,
  length,
  type OptionsOf,
  oneOf,
  path,
  text,
  toggle,
  type Unchecked,
  values,
} from './declare.js';

const amount = values<number>(
  'a number above 0',
  (value) => typeof value === 'number' && value > 0 && value <= 1e300,
  'number',
);

const radius = values<number | string>(
  'a length above 0, such as 50km, 800m or 12.5',
  (value) => length.accepts(value) && Number.parseFloat(String(value)) > 0 && Number.parseFloat(String(value)) <= 1e100,
);

/** From 0 to 1. A bare number is a share up to 1, and a percentage above that. */
export function shareOf(cover: unknown): number {
  const [, digits, sign] = /^(\d+\.?\d*|\.\d+)\s*(%?)$/.exec(String(cover)) ?? [];
  return Number(sign || Number(digits) > 1 ? `${digits}e-2` : digits);
}

const share = values<number | string>(
  'a share above 0 and up to 100%, such as 95%',
  (value) => (isText(value) || typeof value === 'number') && shareOf(value) > 0 && shareOf(value) <= 1,
);

/** A search for sites or within limits needs every row in one process. */
const SAMPLE_IT = 'Plan on one machine, on a sample or on totals by place';

export const LOAD = {
  load: fitting(text, 'EXPR|count', "What a row adds to its cluster's load. Default: its weight.", {
    spark: 'Sum it with --weight',
  }),
};

export const PLANNING = {
  minimize: fitting(oneOf('squares', 'distance'), 'NAME', 'The sum to make least. Default squares.', { spark: true }),
  sites: fitting(path, 'FILE|rows', 'Choose the centres among the points of FILE, or among the rows.', {
    spark: SAMPLE_IT,
  }),
  fixed: fitting(path, 'FILE', 'Centres that exist already and never move. They count in k.', { spark: true }),
  ...LOAD,
  balance: fitting(toggle, '', 'Give the clusters equal loads.', { spark: SAMPLE_IT }),
  capacity: fitting(amount, 'X', 'The most load in a cluster. Without -k, finds the fewest clusters.', {
    spark: SAMPLE_IT,
  }),
  minLoad: fitting(amount, 'X', 'The least load in a cluster.', { spark: SAMPLE_IT }),
  maxRadius: fitting(
    radius,
    'R',
    'Keep rows within R of their centre, as in 50km. Without -k, finds the fewest clusters.',
    {
      spark: SAMPLE_IT,
    },
  ),
  cover: fitting(share, 'P%', 'Only this share of the weight must lie within --max-radius.', {
    lacks: ({ maxRadius }) => maxRadius === undefined && '--max-radius, the distance that it is a share within',
    spark: SAMPLE_IT,
  }),
};

export interface PlanningOptions extends OptionsOf<typeof PLANNING> {}

export const isPlanned = (options: PlanningOptions): boolean =>
  Object.keys(PLANNING).some((name) => ((options as Unchecked)[name] ?? false) !== false);

/** The `--load` that the rows must be read for. */
export const loadExpression = ({ load }: PlanningOptions): string | undefined => (load === 'count' ? undefined : load);

/** Whether these options may do without -k. A file of sites does if it has capacities. */
export const settlesK = ({ fixed, capacity, maxRadius, sites = 'rows' }: Unchecked): boolean =>
  (fixed ?? capacity ?? maxRadius) !== undefined || sites !== 'rows';

/** What cannot work with a distance, which a converted file may also settle. */
export function checkDistance({ minimize, maxRadius }: PlanningOptions, distance: unknown): void {
  const flag = minimize === 'distance' ? '--minimize distance' : maxRadius !== undefined && '--max-radius';
  if (flag && distance === 'cosine') {
    throw new UsageError(`${flag} does not work with --distance cosine, whose cost is no length. Leave one out.`);
  }
}

export function checkPlanning(given: Unchecked): void {
  const { capacity, minLoad, maxRadius, minimize, fixed, sites = 'rows' }: PlanningOptions = given;
  checkDistance(given, given.distance);
  if (capacity !== undefined && minLoad !== undefined && minLoad > capacity) {
    throw new UsageError(`--min-load ${minLoad} is above --capacity ${capacity}, so no cluster can meet both.`);
  }
  if (/(m|mi)$/i.test(String(maxRadius)) && (given.columns ?? given.with ?? given.categories) !== undefined) {
    throw new UsageError(
      `--max-radius ${maxRadius} is a length on the Earth, but this fit measures in the columns' own units. Give a plain number.`,
    );
  }
  const file = fixed !== undefined ? 'fixed' : sites !== 'rows' && 'sites';
  if (file && given.categories !== undefined) {
    throw new UsageError(`${flagOf(file)} FILE does not work with --categories. Leave one out, or give --sites rows.`);
  }
  if (given.engine !== 'spark') return;
  const searches = given.k !== undefined || typeof given.init === 'object' || isText(given.init);
  const flag =
    fixed !== undefined ? searches && '--fixed with -k or --init' : minimize === 'distance' && '--minimize distance';
  if (flag) throw new UsageError(`${flag} does not run on Spark. ${SAMPLE_IT}, or leave out --engine spark.`);
}

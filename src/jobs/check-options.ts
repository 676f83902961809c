// The one check of options, for the command line and the library alike. It runs before anything is read.
import { UsageError } from '../errors.js';
import type { Input } from '../input/dataset.js';
import { didYouMean } from '../text/spelling.js';
import { MAX_K, parseKList } from './k-list.js';

interface Rule {
  /** Completes "must be". */
  expected: string;
  accepts(value: unknown): boolean;
}

type Rules = Record<string, Rule>;
type Given = Record<string, unknown>;

const rule = (expected: string, accepts: Rule['accepts']): Rule => ({ expected, accepts });
const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
const isObject = (value: unknown): value is Given => typeof value === 'object' && value !== null;
const isColumn = (value: unknown): boolean => isText(value) || (Number.isInteger(value) && Number(value) >= 1);
const isTexts = (value: unknown): boolean => isText(value) || (Array.isArray(value) && value.every(isText));

function whole(least: number, most: number): Rule {
  return rule(
    `a whole number from ${least} to ${String(most).replace(/\B(?=(\d{3})+$)/g, ',')}`,
    (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
  );
}

function oneOf(...choices: string[]): Rule {
  return rule(`${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`, (value) => choices.includes(value as string));
}

const text = rule('text that is not empty', isText);
const path = rule('a path', isText);
const flag = rule('true or false', (value) => typeof value === 'boolean');
const callback = rule('a function', (value) => typeof value === 'function');
const column = rule('a column name, or a column number from 1', isColumn);
const columns = rule(
  'a list of column names or numbers',
  (value) => typeof value === 'string' || (Array.isArray(value) && value.every(isColumn)),
);
const distance = oneOf('great-circle', 'euclidean', 'chord');
export const START_METHODS = ['auto', 'kmeans++', 'random', 'farthest'];

const RUN: Rules = {
  threads: whole(1, 1024),
  backend: oneOf('auto', 'native', 'wasm'),
  signal: rule('an AbortSignal', (value) => isObject(value) && typeof value.addEventListener === 'function'),
  onProgress: callback,
  onMessage: callback,
};

const INPUT: Rules = {
  lat: column,
  lon: column,
  point: column,
  pointOrder: oneOf('latlon', 'lonlat'),
  zip: column,
  columns,
  scale: oneOf('none', 'minmax', 'standard'),
  preset: text,
  where: text,
  weight: text,
  bbox: rule('four numbers: west, south, east, north', (value) => isText(value) || Array.isArray(value)),
  dropZero: flag,
  sample: whole(1, Number.MAX_SAFE_INTEGER),
  seed: whole(0, Number.MAX_SAFE_INTEGER),
  strict: flag,
  rejects: path,
  sheet: rule('the name of a worksheet, or its number from 1', isColumn),
  delimiter: text,
  encoding: text,
  header: flag,
  decimal: text,
  dateOrder: oneOf('dmy', 'mdy'),
};

/** A saved model carries its own scaling. */
const { scale: _scale, ...MODEL_INPUT } = INPUT;

const ENGINE: Rules = {
  engine: oneOf('local', 'spark'),
  master: text,
  sparkConf: rule(
    'KEY=VALUE settings',
    (value) => isTexts(value) && [value].flat().every((s) => /^[^=]+=/.test(`${s}`)),
  ),
};

const FIT: Rules = {
  distance,
  restarts: whole(1, 10_000),
  maxIter: whole(0, 1_000_000_000),
  tol: rule('a number that is not negative, such as 0, 0.001 or 50m', (value) =>
    typeof value === 'number'
      ? value >= 0 && Number.isFinite(value)
      : isText(value) && /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*(m|km|mi)?$/i.test(value),
  ),
  stop: oneOf('max', 'sum', 'mean', 'cost'),
  model: path,
};

const PICTURES: Rules = { report: path, plot: path, title: text };

const OUTPUT: Rules = {
  ...PICTURES,
  centers: path,
  labels: rule('a path, or true', (value) => isText(value) || typeof value === 'boolean'),
  split: path,
  splitFormat: oneOf('csv', 'arrow', 'parquet', 'geojson'),
  keep: columns,
  rawText: flag,
};

const DATA: Rules = { ...RUN, ...INPUT, ...ENGINE };

const RULES = {
  kmeans: {
    ...DATA,
    ...FIT,
    ...OUTPUT,
    k: whole(1, MAX_K),
    init: rule(`${START_METHODS.join(', ')}, a file or a model`, (value) => isText(value) || isObject(value)),
    subclusters: whole(1, MAX_K),
    by: rule('a column, or year(C), month(C) or day(C)', isColumn),
  },
  sweep: {
    ...DATA,
    ...FIT,
    ...OUTPUT,
    k: rule('a range or a list', (value) => parseKList(value as string).length > 0),
    init: oneOf(...START_METHODS),
  },
  predict: { ...RUN, ...MODEL_INPUT, ...ENGINE, ...OUTPUT },
  compare: { ...RUN, ...MODEL_INPUT, ...PICTURES, distance, input: rule('a path, paths, arrays or a table', isInput) },
  convert: { ...RUN, ...INPUT, keep: columns, output: path },
  inspect: { ...RUN, ...INPUT },
  bench: {
    ...RUN,
    ...INPUT,
    ...FIT,
    k: whole(1, MAX_K),
    init: text,
    threads: text,
    backend: text,
    rows: text,
    runs: whole(1, 1000),
    plot: path,
  },
} satisfies Record<string, Rules>;

export type JobName = keyof typeof RULES;

/** The options that a job takes. */
export function optionNames(job: JobName): string[] {
  return Object.keys(RULES[job]);
}

export function isStartMethod(init: unknown): boolean {
  return START_METHODS.includes(init as string);
}

export function flagOf(option: string): string {
  if (['signal', 'onProgress', 'onMessage'].includes(option)) return option;
  return option === 'k' ? '-k' : `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function shown(value: unknown): string {
  if (typeof value === 'string') return value === '' ? 'empty' : `'${value.slice(0, 80)}'`;
  if (Array.isArray(value)) return 'a list of something else';
  return isObject(value) || typeof value === 'function' ? `a value of type ${typeof value}` : String(value);
}

function isInput(input: unknown): boolean {
  if (Array.isArray(input)) return input.length > 0 && isTexts(input);
  return isText(input) || (isObject(input) && ('schema' in input || (isObject(input.lat) && isObject(input.lon))));
}

export function checkInput(input: Input): void {
  if (isInput(input)) return;
  throw new UsageError('The input must be a path, a list of paths, { lat, lon } arrays or an Arrow table.');
}

export function checkModel(model: unknown): void {
  if (isText(model) || isObject(model)) return;
  throw new UsageError(`A model must be the path of a saved one, or a result, but is ${shown(model)}.`);
}

function checkTogether(job: JobName, given: Given): void {
  const needs = (option: string, met: unknown, what: string): void => {
    if (given[option] !== undefined && !met) throw new UsageError(`${flagOf(option)} needs ${what}.`);
  };
  if ((job === 'kmeans' || job === 'bench') && given.k === undefined && isStartMethod(given.init ?? 'auto')) {
    throw new UsageError('Give the number of clusters, as in -k 6. To choose one, run geocluster sweep with -k 2..12.');
  }
  if (job === 'sweep' && given.k === undefined) throw new UsageError('Give the values of k to try, as in -k 2..12.');
  if (job === 'convert' && !given.output) throw new UsageError('Give the file to write, as in -o points.arrow.');
  if (given.columns !== undefined && (given.distance ?? 'euclidean') !== 'euclidean') {
    throw new UsageError(`--distance ${given.distance} is for positions. With --columns the distance is euclidean.`);
  }
  needs('master', given.engine === 'spark', '--engine spark');
  needs('sparkConf', given.engine === 'spark', '--engine spark');
  needs('splitFormat', given.split, '--split DIR');
  if (job === 'compare') {
    for (const option of Object.keys(INPUT)) {
      if (option !== 'seed') needs(option, given.input, '--input, the rows to compare the models on');
    }
  }
}

/** Returns a copy without the options that are undefined, so that a caller's later changes do not reach the run. */
export function checkOptions<Options extends object>(job: JobName, options: Options | undefined): Options {
  if (options !== undefined && (!isObject(options) || Array.isArray(options))) {
    throw new UsageError(`The options of ${job} must be an object, but are ${shown(options)}.`);
  }
  const rules: Rules = RULES[job];
  const given = Object.fromEntries(Object.entries(options ?? {}).filter(([, value]) => value !== undefined));
  for (const [option, value] of Object.entries(given)) {
    if (!Object.hasOwn(rules, option)) {
      throw new UsageError(`${job} has no option '${option}'.${didYouMean(option, optionNames(job))}`);
    }
    if (!rules[option].accepts(value)) {
      throw new UsageError(`${flagOf(option)} must be ${rules[option].expected}, but is ${shown(value)}.`);
    }
  }
  checkTogether(job, given);
  return given as Options;
}

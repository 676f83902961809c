// The one check of options, for the command line and the library alike. It runs before anything is read.
import { UsageError } from '../errors.js';
import type { Input } from '../input/dataset.js';
import { type Declarations, flagOf, isObject, isText, type Unchecked } from '../options/declare.js';
import { isStartMethod } from '../options/fit.js';
import { INPUT } from '../options/input.js';
import { checkPlanning, settlesK } from '../options/planning.js';
import type { RunOptions } from '../options.js';
import { didYouMean } from '../text/spelling.js';
import { isInput, JOB_OPTIONS, type JobName } from './options.js';

function shown(value: unknown): string {
  if (typeof value === 'string') return value === '' ? 'empty' : `'${value.slice(0, 80)}'`;
  if (Array.isArray(value)) return 'a list of something else';
  return isObject(value) || typeof value === 'function' ? `a value of type ${typeof value}` : String(value);
}

export function checkInput(input: Input): void {
  if (isInput(input)) return;
  throw new UsageError('The input must be a path, a list of paths, { lat, lon } arrays or an Arrow table.');
}

export function checkModel(model: unknown): void {
  if (isText(model) || isObject(model)) return;
  throw new UsageError(`A model must be the path of a saved one, or a result, but is ${shown(model)}.`);
}

function checkTogether(job: JobName, given: Unchecked): void {
  if (
    (job === 'kmeans' || job === 'bench') &&
    given.k === undefined &&
    !settlesK(given) &&
    isStartMethod(given.init ?? 'auto')
  ) {
    throw new UsageError('Give the number of clusters, as in -k 6. To choose one, run geocluster sweep with -k 2..12.');
  }
  if (job === 'sweep' && given.k === undefined) throw new UsageError('Give the values of k to try, as in -k 2..12.');
  if (job === 'convert' && !given.output) throw new UsageError('Give the file to write, as in -o points.arrow.');
  if (given.columns !== undefined && (given.distance === 'great-circle' || given.distance === 'chord')) {
    throw new UsageError(
      `--distance ${given.distance} is for positions. With --columns the distance is euclidean or cosine.`,
    );
  }
  checkPlanning(given);
  const idle = job === 'compare' && !given.input && Object.keys(INPUT).find((option) => option in given);
  if (idle) throw new UsageError(`${flagOf(idle)} needs --input, the rows to compare the models on.`);
}

/** An option is refused on Spark unless it is declared to run there. */
function checkForSpark(declared: Declarations, given: Unchecked): void {
  for (const option of Object.keys(given)) {
    const { spark = 'Leave it out' } = declared[option];
    if (spark === true || given[option] === false) continue;
    throw new UsageError(`${flagOf(option)} does not run on Spark. ${spark}, or leave out --engine spark.`);
  }
}

function noteIdle(declared: Declarations, given: Unchecked): void {
  const { onMessage }: RunOptions = given;
  for (const option of Object.keys(given)) {
    const cause = given[option] !== false && declared[option].idle?.(given);
    if (cause) onMessage?.({ level: 'notice', text: `${flagOf(option)} has no effect here, since ${cause}.` });
  }
}

/** Returns a copy without the options that are undefined, so that a caller's later changes do not reach the run. */
export function checkOptions<Options extends object>(job: JobName, options: Options | undefined): Options {
  if (options !== undefined && (!isObject(options) || Array.isArray(options))) {
    throw new UsageError(`The options of ${job} must be an object, but are ${shown(options)}.`);
  }
  const declared: Declarations = JOB_OPTIONS[job];
  const given = Object.fromEntries(Object.entries(options ?? {}).filter(([, value]) => value !== undefined));
  for (const [option, value] of Object.entries(given)) {
    if (!Object.hasOwn(declared, option)) {
      throw new UsageError(`${job} has no option '${option}'.${didYouMean(option, Object.keys(declared))}`);
    }
    const { accepts, expected, help } = declared[option];
    if (!accepts(value)) {
      throw new UsageError(`${help ? flagOf(option) : option} must be ${expected}, but is ${shown(value)}.`);
    }
  }
  checkTogether(job, given);
  for (const option of Object.keys(given)) {
    const lacking = declared[option].lacks?.(given);
    if (lacking) throw new UsageError(`${flagOf(option)} needs ${lacking}.`);
  }
  if (given.engine === 'spark') checkForSpark(declared, given);
  noteIdle(declared, given);
  return given as Options;
}

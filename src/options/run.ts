// Where and how a job runs.
import type { Message, Progress } from '../context.js';
import { isObject, isTexts, oneOf, onSpark, running, text, type Unchecked, values, whole } from './declare.js';

const isFunction = (value: unknown): boolean => typeof value === 'function';
const isSignal = (value: unknown): boolean => isObject(value) && isFunction(value.addEventListener);
const isSettings = (value: unknown): boolean => isTexts(value) && [value].flat().every((s) => /^[^=]+=/.test(`${s}`));
const lacks = ({ engine }: Unchecked): string | false => engine !== 'spark' && '--engine spark';

export const RUN = onSpark({
  threads: running(whole(1, 1024), 'N', 'Default: all available cores.'),
  backend: running(oneOf('auto', 'native', 'wasm'), 'NAME', 'Default auto: native, else WASM with a notice.'),
  signal: values<AbortSignal>('an AbortSignal', isSignal),
  onProgress: values<(event: Progress) => void>('a function', isFunction),
  /** Receives the notices and warnings that the command prints. */
  onMessage: values<(message: Message) => void>('a function', isFunction),
});

export const SEED = onSpark({ seed: running(whole(0), 'N', 'The seed of every random choice. Default 0.') });

export const ENGINE = onSpark({
  engine: running(oneOf('local', 'spark'), 'NAME', 'Where the passes over the rows run. Default local.'),
  master: running(text, 'URL', "The Spark master, such as yarn or spark://HOST:7077. Default: Spark's own.", { lacks }),
  sparkConf: running(
    values<readonly string[] | string>('KEY=VALUE settings', isSettings, 'repeated'),
    'K=V',
    'A Spark setting. May be repeated.',
    { lacks, secret: true },
  ),
});

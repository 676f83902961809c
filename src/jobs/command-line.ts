// A job's input and options, written as the command that repeats it.
import { basename } from 'node:path';
import type { Input } from '../input/dataset.js';
import { type Declarations, flagOf, type Option } from '../options/declare.js';
import { JOB_OPTIONS, type JobName } from './options.js';

export function inputPaths(input: Input | undefined): string[] {
  return typeof input === 'string' ? [input] : Array.isArray(input) ? input : [];
}

/** A short name for the input, when it has one. */
export function inputName(input: Input | undefined): string | undefined {
  const [first, ...others] = inputPaths(input);
  if (first === undefined || first === '-') return undefined;
  return basename(first) + (others.length > 0 ? ` and ${others.length} more` : '');
}

const quoted = (word: string): string => (/^[\w.,:/+=@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function words({ help, secret, negatable, form }: Option<unknown>, option: string, value: unknown): string[] {
  if (!help || secret) return [];
  const flag = flagOf(option);
  if (negatable && value === false) return [flag.replace('--', '--no-')];
  if (typeof value === 'boolean') return value && form === 'toggle' ? [flag] : [];
  if (form === 'paths') return [flag, ...inputPaths(value as Input)];
  return [flag, typeof value === 'object' && !Array.isArray(value) ? 'MODEL' : String(value)];
}

export function commandLine(job: JobName, paths: readonly string[], options: object): string {
  const declared: Declarations = JOB_OPTIONS[job];
  const flags = Object.entries(options).flatMap(([option, value]) => words(declared[option], option, value));
  return ['geocluster', job, ...(paths.length > 0 ? paths : ['INPUT']), ...flags].map(quoted).join(' ');
}

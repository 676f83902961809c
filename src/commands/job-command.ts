import { UsageError } from '../errors.js';
import { findTarget } from '../files/target.js';
import type { Declarations } from '../options/declare.js';
import { StatusLine } from '../terminal/status-line.js';
import { interruptSignal } from './interrupt.js';
import { ParsedCommand } from './parsed-command.js';

const camelCase = (flag: string): string => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase());

/** Flags in, one library call, one result printed. */
export abstract class JobCommand<Options extends object, Result> extends ParsedCommand {
  static options: Declarations;

  /** `paths` are the arguments, and `options` the given flags in camelCase. */
  protected abstract job(paths: string[], options: Options): Promise<Result>;
  /** The result as a person reads it. */
  protected abstract describe(result: Result, options: Options): Promise<string>;

  async run(): Promise<void> {
    const { args, flags } = await this.parseLine();
    const { json, quiet, ...given } = flags;
    const declared = (this.constructor as typeof JobCommand).options;
    const writes = (flag: string): boolean => Boolean(declared[camelCase(flag)].writes && given[flag]);
    const piped = Object.keys(given).find((flag) => writes(flag) && isStandardOutput(given[flag]));
    if (json && piped) {
      throw new UsageError(`--json and --${piped} would both write to standard output. Give --${piped} a file.`);
    }
    const status = quiet ? undefined : new StatusLine(process.stderr);
    const options = {
      ...Object.fromEntries(Object.entries(given).map(([flag, value]) => [camelCase(flag), value])),
      signal: interruptSignal(),
      onProgress: status?.progress,
      onMessage: status?.message,
    } as Options;
    const result = await this.job(Object.values(args).flat(), options).finally(() => status?.close());
    if (piped && quiet) return;
    const text = json ? JSON.stringify(result, null, 2) : await this.describe(result, options);
    (piped ? process.stderr : process.stdout).write(`${text}\n`);
  }
}

function isStandardOutput(name: string): boolean {
  const target = findTarget(name);
  return target.kind === 'standard' && target.stream === 'stdout';
}

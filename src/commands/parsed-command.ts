import { Command } from '@oclif/core/command';
import type { Config } from '@oclif/core/config';
import { parse } from '@oclif/core/parser';
import { UsageError } from '../errors.js';
import { didYouMean } from '../text/spelling.js';

export type Commands = Record<
  string,
  Pick<typeof Command, 'id' | 'summary' | 'flags' | 'args'> & (new (argv: string[], commands: Commands) => Command)
>;

/** An oclif command that runs with no loaded Config: loading one reads plugins, and on Windows starts PowerShell. */
export abstract class ParsedCommand extends Command {
  constructor(
    argv: string[],
    protected readonly commands: Commands,
  ) {
    super(argv, { bin: 'geocluster' } as Config);
  }

  /** Stands for `this.parse`, which asks the Config for hooks. */
  protected async parseLine() {
    const { args, flags = {} } = this.ctor;
    try {
      return await parse(this.argv, { args, flags, strict: true });
    } catch (error) {
      const { message, flags: unknown } = error as Error & { flags?: string[] };
      const known = Object.keys(flags).map((name) => `--${name}`);
      const stray = unknown?.[0].split('=')[0];
      const missing = /^Missing \d+ required arg/.test(message);
      let problem = `${message.replace(/\nSee more help.*|\n\nNote: .*/s, '').replace(/\s+/g, ' ')}.`;
      if (stray) problem = `${this.id} has no flag ${stray}.${didYouMean(stray, known)}`;
      if (missing) problem = `An argument is missing. The form is: geocluster ${this.ctor.usage}.`;
      throw new UsageError(`${problem} See geocluster ${this.id} --help.`);
    }
  }
}

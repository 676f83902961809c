// Flags only carry text to the library, which checks every value. None has a default here, so the library's apply.
import * as Args from '@oclif/core/args';
import * as Flags from '@oclif/core/flags';
import type { FlagInput } from '@oclif/core/interfaces';
import { type Declarations, flagOf, HELP_GROUPS, type Help, type Option, running, toggle } from '../options/declare.js';

/** Text that is no number goes on as text, for the library's check to quote. */
const numeric = Flags.custom<number | string>({
  parse: async (typed) => (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(typed) ? Number(typed) : typed),
});

/** The choices are for help and completion. */
const named = Flags.custom<string, { choices: readonly string[] }>({});

/** What the command prints is no concern of the library's. */
const PRINTING = {
  quiet: running(toggle, '', 'Print no notices, warnings or progress.', { char: 'q' }),
  json: running(toggle, '', 'Print one JSON document instead of a table.'),
};

function flagFor(
  { form, choices, char, negatable }: Option<unknown>,
  { group, value, summary }: Help,
): FlagInput[string] {
  const shared = { helpGroup: group, summary, char };
  if (form === 'toggle') return Flags.boolean({ ...shared, allowNo: negatable ?? false });
  const valued = { ...shared, helpValue: value };
  if (form === 'number') return numeric(valued);
  if (choices) return named({ ...valued, choices, summary: `One of ${choices.join(', ')}. ${summary}` });
  if (form === 'text') return Flags.string(valued);
  return Flags.string({ ...valued, multiple: true, multipleNonGreedy: form === 'repeated' });
}

export function flagsFor(declared: Declarations): FlagInput {
  const all = Object.entries<Option<unknown>>({ ...PRINTING, ...declared });
  const flags = HELP_GROUPS.flatMap((group) =>
    all.flatMap(([name, option]) =>
      option.help?.group === group ? [[flagOf(name).replace(/^-+/, ''), flagFor(option, option.help)]] : [],
    ),
  );
  return Object.fromEntries(flags);
}

/** Without `ignoreStdin`, oclif would take a missing argument from piped data. */
export const pathArg = (description: string) => Args.string({ description, required: true, ignoreStdin: true });

export const inputArg = Args.string({
  description: 'A file, a folder of part files, a glob, - for standard input, or s3://bucket/key',
  required: true,
  multiple: true,
  ignoreStdin: true,
});

/** From what each example does to its command line. */
export function examples(lines: Record<string, string>): { description: string; command: string }[] {
  return Object.entries(lines).map(([description, line]) => ({ description, command: `geocluster ${line}` }));
}

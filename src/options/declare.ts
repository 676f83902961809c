// An option is declared once. Its type, check, flag, help and completion all come from that declaration.

/** A name in any letter case, or a number from 1. */
export type ColumnRef = string | number;

/** A job's options before they are known to be sound. */
export type Unchecked = Record<string, unknown>;

/** The values that an option takes. */
export interface Values<T> {
  /** Completes "must be". */
  expected: string;
  accepts(value: unknown): boolean;
  /** How the command line gives it. `repeated` takes a value each time; `paths` takes every word that follows. */
  form: 'text' | 'number' | 'toggle' | 'repeated' | 'paths';
  /** The words that help and completion offer. */
  choices?: readonly string[];
  /** Never set: it carries the type. */
  type?: T;
}

export interface Traits {
  /** The flag's one-letter form. */
  char?: 'k' | 'o' | 'q';
  /** The flag has a `--no-` form. */
  negatable?: boolean;
  /** The value names a file to write, which may be standard output. */
  writes?: boolean;
  /** Kept out of reports, which are made to be passed on. */
  secret?: boolean;
  /** What else the option needs in order to have an effect, when that is missing. The run is then refused. */
  lacks?(given: Unchecked): string | false;
  /** Why it has no effect, where released commands may hold it all the same. The run goes on, with a notice. */
  idle?(given: Unchecked): string | false;
  /** True where the Spark engine honours it. Otherwise Spark refuses it, and text here is the remedy. */
  spark?: true | string;
}

/** In the order that the help lists them. */
export const HELP_GROUPS = ['FITTING', 'INPUT', 'OUTPUT', 'RUN'] as const;

export interface Help {
  group: (typeof HELP_GROUPS)[number];
  value: string;
  summary: string;
}

export interface Option<T> extends Values<T>, Traits {
  /** Absent where only the library takes the option. */
  help?: Help;
}

export type Declarations = Record<string, Option<unknown>>;

/** The options object that a set of declarations stands for. */
export type OptionsOf<Declared> = { [Name in keyof Declared]?: Declared[Name] extends Option<infer T> ? T : never };

export const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
export const isObject = (value: unknown): value is Unchecked => typeof value === 'object' && value !== null;
export const isColumn = (value: unknown): boolean => isText(value) || (Number.isInteger(value) && Number(value) >= 1);
export const isTexts = (value: unknown): boolean => isText(value) || (Array.isArray(value) && value.every(isText));

export function values<T>(
  expected: string,
  accepts: Values<T>['accepts'],
  form: Values<T>['form'] = 'text',
): Values<T> {
  return { expected, accepts, form };
}

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): Values<number> {
  return values(
    `a whole number from ${least} to ${String(most).replace(/\B(?=(\d{3})+$)/g, ',')}`,
    (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
    'number',
  );
}

export function oneOf<const Choice extends string>(...choices: Choice[]): Values<Choice> {
  const expected = `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
  return { ...values(expected, (value) => choices.includes(value as Choice)), choices };
}

export const text: Values<string> = values('text that is not empty', isText);
export const path: Values<string> = values('a path', isText);
export const toggle: Values<boolean> = values('true or false', (value) => typeof value === 'boolean', 'toggle');
export const column: Values<ColumnRef> = values('a column name, or a column number from 1', isColumn);

/** A list, or the flag's comma-separated text. */
export const columns: Values<readonly ColumnRef[] | string> = values(
  'a list of column names or numbers',
  (value) => typeof value === 'string' || (Array.isArray(value) && value.every(isColumn)),
);

/** In the result's unit. Text may end in `m`, `km` or `mi` where that unit is km. */
export const length: Values<number | string> = values(
  'a number that is not negative, such as 0, 0.001 or 50m',
  (value) =>
    typeof value === 'number'
      ? value >= 0 && Number.isFinite(value)
      : isText(value) && /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*(m|km|mi)?$/i.test(value),
);

/** `value` stands for the flag's value in the help, where a value that starts with FILE or DIR completes to paths. */
type Declare = <T>(takes: Values<T>, value: string, summary: string, traits?: Traits) => Option<T>;

function helpGroup(group: Help['group']): Declare {
  return (takes, value, summary, traits) => ({ ...takes, ...traits, help: { group, value, summary } });
}

export const input: Declare = helpGroup('INPUT');
export const fitting: Declare = helpGroup('FITTING');
export const output: Declare = helpGroup('OUTPUT');
export const running: Declare = helpGroup('RUN');

/** Marks each option as one that the Spark engine honours, unless it says otherwise. */
export function onSpark<Declared extends Declarations>(declared: Declared): Declared {
  const marked = Object.entries(declared).map(([name, option]) => [name, { spark: true, ...option }]);
  return Object.fromEntries(marked);
}

export function flagOf(option: string): string {
  return option.length === 1 ? `-${option}` : `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
